//! Nobody is let in, and no upload does harm.

use serde_json::json;

use super::client::Page;
use crate::support::{Folder, phone_photo};

const LIMIT_BYTES: usize = 50 << 20;

#[test]
fn every_request_needs_the_token_of_this_start() {
    let folder = Folder::new();
    let earlier_token = Page::open(&folder, "").token.clone();
    let page = Page::open(&folder, "");
    assert!(page.host.starts_with("127.0.0.1:"));
    for path in ["", "main.js", "words", "state"] {
        assert_eq!(page.get(path).status, 200);
        for start in [String::new(), format!("/{earlier_token}"), format!("/{}", &page.token[1..])] {
            let reply = page.send(&format!("GET {start}/{path} HTTP/1.1\r\nHost: {}\r\n", page.host), b"");
            reply.is_refused(403, "whole address");
            assert!(!(reply.text() + &reply.head).contains(&page.token));
        }
    }
    let without_slash = page.send(&format!("GET /{} HTTP/1.1\r\nHost: {}\r\n", page.token, page.host), b"");
    assert!(without_slash.head.contains(&format!("location: http://{}/{}/", page.host, page.token)));
}

#[test]
fn a_foreign_host_or_origin_is_refused_even_with_the_token() {
    let folder = Folder::new();
    let page = Page::open(&folder, "");
    let own = page.head("POST", "begin");
    for head in [
        own.replace("Host: 127.0.0.1", "Host: example.org"),
        format!("{own}Origin: http://example.org\r\n"),
        format!("{own}Origin: null\r\n"),
    ] {
        page.send(&head, b"").is_refused(403, "another web site");
    }
    assert!(page.state()["run"].is_null());
    assert!(page.send(&format!("{own}Origin: http://{}\r\n", page.host), b"").json()["run"].is_object());
}

#[test]
fn the_page_may_load_only_its_own_files() {
    let folder = Folder::new();
    assert!(Page::open(&folder, "").get("").head.contains("content-security-policy: default-src 'self';"));
}

#[test]
fn an_upload_over_the_limit_gets_a_message_however_it_is_sent() {
    let folder = Folder::new();
    let page = Page::at_first_message(&folder, "");
    let large = vec![0; LIMIT_BYTES + 1];
    page.upload("photos/1", &large).is_refused(413, "larger than 50 MB");
    page.upload("photos/1", &large[1..]).is_refused(422, "JPEG or PNG");

    let head = page.head("POST", "verify");
    let chunked = [format!("{:x}\r\n", large.len()).as_bytes(), &large, b"\r\n0\r\n\r\n"].concat();
    page.send(&format!("{head}Transfer-Encoding: chunked\r\n"), &chunked).is_refused(413, "larger than 50 MB");
    page.send(&format!("{head}Content-Length: 999999999999\r\nAccept-Language: de\r\n"), b"")
        .is_refused(413, "größer als 50 MB");
}

#[test]
fn a_file_that_is_no_picture_gets_a_message() {
    let folder = Folder::new();
    let page = Page::at_first_message(&folder, "");
    let photo = phone_photo();
    for file in [&b""[..], b"<svg xmlns='http://www.w3.org/2000/svg'/>", &photo[..photo.len() / 2]] {
        page.upload("photos/1", file).is_refused(422, "JPEG or PNG");
    }
    page.upload("photos/1", b"\0\0\0\x18ftypheic").is_refused(422, "HEIC");
    assert_ne!(page.upload("photos/13", &photo).status, 200);
    page.upload("verify", &photo).is_refused(422, "cannot be checked");
    assert_eq!(page.state()["run"]["tests"][0]["photos"], json!([]));
}

#[test]
fn no_name_from_a_request_is_used_as_a_path() {
    let folder = Folder::new();
    folder.write("private.jpg", phone_photo());
    let page = Page::at_first_message(&folder, "");
    for path in ["../private.jpg", "photo/../../private.jpg", "photo/..%2F..%2Fprivate.jpg", "bench.json"] {
        assert_eq!(page.get(path).status, 404, "{path}");
    }
    page.post("move-photo", json!({ "photo": "../private.jpg", "from": 1, "to": 2 })).is_refused(422, "no longer");
    assert_eq!(page.post("details", json!({ "tests.1.photos": "../private.jpg" })).status, 422);

    let photo = phone_photo();
    let named = "Content-Disposition: attachment; filename=\"../named.jpg\"\r\n";
    let head = format!("{}{named}Content-Length: {}\r\n", page.head("POST", "photos/1?name=../named.jpg"), photo.len());
    let state = page.send(&head, &photo).json();
    assert!(!state["run"]["tests"][0]["photos"][0].as_str().unwrap().contains("named"));
    assert!(!folder.path("named.jpg").exists() && !folder.path("iop-results/named.jpg").exists());
}

#[test]
fn the_command_in_a_saved_run_is_never_started_by_itself() {
    let folder = Folder::new();
    drop(Page::at_first_message(&folder, "--sender 'IOP adapter'"));
    folder.run("bench --no-open").exits(2).says("--sender");
}
