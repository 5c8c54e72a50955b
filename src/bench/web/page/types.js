// The shapes of the data that the server sends. They mirror src/bench/web/state.rs, device_form.rs and report.rs,
// and src/bench/questions/step.rs.

/**
 * @typedef {object} State
 * @property {string} folder
 * @property {string} details_file
 * @property {Record<string, string> | null} details The text of each field, or null if the file cannot be read.
 * @property {string | null} details_error
 * @property {DeviceField[]} device_fields
 * @property {string[]} can_be_tested
 * @property {boolean} takes_rics Whether the tester can still choose the RICs.
 * @property {Run | null} run
 */

/**
 * @typedef {object} DeviceField
 * @property {string} side
 * @property {string} path
 * @property {string} label
 * @property {string | null} hint
 * @property {"tick" | "line" | [string, string][]} kind A list holds the values of a selection, each with its label.
 * @property {boolean} is_dependent Whether it says more about the feature in a field above it.
 * @property {boolean} is_asked
 */

/**
 * @typedef {object} Run
 * @property {Step} step
 * @property {Test[]} tests
 * @property {boolean} has_other_devices Whether the form has changes that are not applied yet.
 * @property {string | null} monitor_error
 */

/** @typedef {{kind: string, value?: unknown}} Answer */
/** @typedef {{alarm: boolean, display: string | null, warnings: string[]}} Reaction */

/**
 * @typedef {object} Step
 * @property {number} id
 * @property {string} kind
 * @property {number | null} test
 * @property {string} heading
 * @property {string[]} hints
 * @property {string[]} warnings
 * @property {Setting[]} settings
 * @property {Fact[]} facts
 * @property {string[]} checklist
 * @property {{label: string, path: string}[]} downloads
 * @property {SignalForm | null} signal
 * @property {Pager | null} pager
 * @property {Countdown | null} countdown
 * @property {Choice[]} choices
 * @property {Entry | null} entry
 * @property {Reaction | null} other_reaction If it is set, the tester can describe a reaction, starting from this one.
 */

/** @typedef {{text: string, is_changed: boolean, key: string | null}} Setting */
/** @typedef {{label: string, shown: string, copy: string | null, is_perishable: boolean}} Fact */
/** @typedef {{summary: string, is_open: boolean, fields: SignalField[]}} SignalForm */
/** @typedef {{knob: string, label: string, value: number, options: [number, string][]}} SignalField */
/** @typedef {{earliest: number | null, latest: number | null}} Countdown Both are Unix seconds. */
/** @typedef {{label: string, button: string, has_lines: boolean}} Entry */

/**
 * @typedef {object} Choice
 * @property {string} label
 * @property {Answer} answer
 * @property {boolean} is_usual
 * @property {boolean} plays_signal
 * @property {string | null} consequence If it is set, the tester must read it and confirm first.
 */

/**
 * @typedef {object} Pager
 * @property {string} caption
 * @property {boolean} alarm
 * @property {string | null} display
 * @property {string[]} warnings
 * @property {boolean} is_start_only
 * @property {boolean} is_siren
 */

/**
 * @typedef {object} Test
 * @property {number} number
 * @property {string} name
 * @property {string} class
 * @property {string} status "open", "started", or the verdict.
 * @property {Deviation[]} deviations
 * @property {string[]} notes
 * @property {string | null} reason
 * @property {string | null} cause_of_failure It is null unless a test of class A or B has failed.
 * @property {string[]} earlier_attempts
 * @property {string[]} causes
 * @property {string} remark
 * @property {string} how_met
 * @property {string[]} photos
 * @property {string[]} captions One for each photo.
 * @property {boolean} lacks_photo
 */

/** @typedef {{what: string, comparison: [string, string] | null, advice: string}} Deviation */
/** @typedef {{position: number, question: string, answer: string}} GivenAnswer */
/** @typedef {{verdict: string, missing_fields: string[], tests_without_photo: number[]}} Summary */

/**
 * @typedef {object} Verification
 * @property {"pass" | "fail" | "warn"} tone
 * @property {string} headline
 * @property {string[]} contradictions
 * @property {[string, string][]} facts
 * @property {string[]} not_judged
 * @property {string} limit
 */

/**
 * A part of the page that follows the state.
 * @typedef {{element: HTMLElement, update: (state: State) => void}} View
 */

export {};
