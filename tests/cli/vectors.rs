use boskrypt_iop::boskrypt::{Decrypted, Iv, Key, decrypt, encrypt};
use rstest::rstest;
use serde_json::Value;

use crate::support::{Folder, items, project_json};

fn text<'a>(vector: &'a Value, field: &str) -> &'a str {
    vector[field].as_str().unwrap()
}

#[rstest]
#[case("cross-check", 25)]
#[case("test-10", 3)]
#[case("messages", 16)]
fn the_reference_reproduces_each_vector_in_both_directions(#[case] file: &str, #[case] count: usize) {
    let file = project_json(&format!("spec-vectors/{file}.json"));
    let intact: Vec<_> = items(&file["vectors"]).iter().filter(|vector| vector["status"] == "ok").collect();
    assert_eq!(intact.len(), count);
    for vector in intact {
        let key: Key = text(vector, "key").parse().unwrap();
        let random = hex::FromHex::from_hex(text(vector, "random")).unwrap();
        let iv = Iv {
            time: vector["time"].as_i64().unwrap(),
            key_index: vector["key_index"].as_u64().unwrap() as u8,
            random,
        };
        assert_eq!(
            encrypt(&key, iv, text(vector, "text"), vector["padding"].as_u64().unwrap() as usize).unwrap(),
            vector["message"]
        );
        assert_eq!(decrypt(&key, text(vector, "message")), Decrypted::Intact { text: text(vector, "text").into(), iv });
    }
}

#[test]
fn the_cut_ciphertext_of_part_3_shows_what_part_3_prints() {
    let key = "4b220ba82db70c7065a2a9dbfa2388869e5f8f7fee56b35bd9920a31c8366621".parse().unwrap();
    let printed = "gMb8B79tUxQ4nM1hukiL44HMH0np/Ali0JVwoKl6w8WDhLHEg6JrEUNub87SKJo7VPU=";
    let iv = Iv { time: 1_522_540_800, key_index: 0xBF, random: [0x6D, 0x53] };
    assert_eq!(encrypt(&key, iv, "3. Testsendung unvollständiger Empfang", 0).unwrap(), printed);
    assert_eq!(
        decrypt(&key, &printed[..printed.len() - 20]),
        Decrypted::Damaged { text: "3. Testsendung unvolls".into(), iv }
    );
}

#[rstest]
fn decode_gives_each_vector_s_case_and_stages(#[values("messages", "damaged", "test-10")] file: &str) {
    let folder = Folder::new();
    for vector in items(&project_json(&format!("spec-vectors/{file}.json"))["vectors"]) {
        let decoded = folder
            .run(&format!("decode --json --steps --key {} {}", text(vector, "key"), text(vector, "message")))
            .json();
        assert_eq!([&decoded["status"], &decoded["text"]], [&vector["status"], &vector["text"]]);
        assert_eq!(decoded["case"], vector["case"].as_u64().unwrap_or(1));
        for (stage, value) in vector["stages"].as_object().into_iter().flatten() {
            assert_eq!(&decoded["stages"][stage], value, "{stage} of {}", vector["id"]);
        }
    }
}
