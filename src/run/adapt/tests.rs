use serde_json::{Value, json};

use super::*;
use crate::adapter::reference::Blueprint;
use crate::suite;

/// The reference's declaration with these fields added.
fn declaring(fields: Value) -> Hello {
    let mut hello = json!(Blueprint::reference().hello);
    hello.as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
    serde_json::from_value(hello).unwrap()
}

fn case(id: &str) -> Case {
    suite::load_selected(&[], &[id.into()]).unwrap().remove(0)
}

/// One field of every step that has it, for each planned trial.
fn planned(id: &str, fields: Value, field: &str) -> Vec<Vec<Value>> {
    let (case, hello) = (case(id), declaring(fields));
    let of_trial =
        |trial: &Trial| trial.steps.iter().filter_map(|planned| json!(planned.step).get(field).cloned()).collect();
    plan(&case, &hello, &hello, RunOptions::default()).trials.iter().map(|(_, trial)| of_trial(trial)).collect()
}

#[test]
fn both_sides_of_a_fixed_limit_are_tested() {
    let offsets = planned("receiver/expiry/other-limits", json!({"expiry_limits": [1800]}), "offset");
    assert_eq!(offsets[..2], [[1740, 1860], [-1740, -1860]]);
}

#[test]
fn test_5_departs_from_part_3_only_for_a_longer_limit() {
    assert_eq!(planned("iop/05", json!({"expiry_limits": [600]}), "offset"), [[0, -1800, 2100]]);
    let longer = json!({"expiry_limits": [3600]});
    assert_eq!(planned("iop/05", longer.clone(), "offset"), [[0, -3600, 3900]]);
    assert_eq!(planned("iop/05", longer.clone(), "text")[0][2], "Dies ist eine verfristete Meldung +65");
    let hello = declaring(longer);
    assert_eq!(plan(&case("iop/05"), &hello, &hello, RunOptions::default()).notes, [Note::ExpiryAdapted].into());
}

#[test]
fn a_sweep_over_five_rics_is_shared_out_and_loses_no_address() {
    let addresses = planned("receiver/key/per-address", json!({"max_rics": 4}), "text");
    assert_eq!(addresses.iter().map(Vec::len).collect::<Vec<_>>(), [8, 2]);
}

#[test]
fn a_store_is_filled_to_its_declared_size() {
    let alarms = planned("receiver/capacity/full-store", json!({"max_rics": 32, "max_keys": 100}), "text");
    // In the second trial, the time RIC takes one key and gets no alarm, and the text RIC gets one.
    assert_eq!(alarms.iter().map(Vec::len).collect::<Vec<_>>(), [100, 100]);
}

#[test]
fn without_entsperr_the_lock_is_still_tested_on_every_address() {
    let expectations = planned("receiver/lock/on-every-address", json!({"unlock": false}), "expect");
    assert_eq!(expectations, vec![["any", "no_alarm"]; 5]);
}

#[test]
fn a_wrong_password_stays_wrong_when_it_is_shortened() {
    for texts in planned("receiver/siren/wrong-password", json!({"device": "dse", "max_password": 20}), "text") {
        assert_eq!(texts[1].as_str().unwrap().chars().count(), 20);
        assert_ne!(texts[0], texts[1]);
    }
}

#[test]
fn a_long_wait_is_left_out_only_for_a_product_that_really_waits() {
    let limited = RunOptions { longest_wait_seconds: Some(300), ..RunOptions::default() };
    let (case, simulated, real) =
        (case("receiver/time/long-run"), declaring(json!({})), declaring(json!({"real_time": true})));
    assert_eq!(plan(&case, &simulated, &simulated, limited).trials.len(), 2);
    let left = plan(&case, &real, &real, limited);
    assert_eq!((left.trials.len(), left.left_out_wait_seconds), (0, Some(172_800)));
}
