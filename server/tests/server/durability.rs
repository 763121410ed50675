use std::collections::BTreeSet;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, channel};
use std::thread;
use std::time::Duration;

use rlimit::{INFINITY, Resource};
use serde_json::{Value, json};

use crate::harness::{Scratch, Server, bearer, each, order, text, until};

#[test]
fn a_kill_loses_no_payment_that_was_answered_and_repeats_no_symbol() {
    let scratch = Scratch::new();
    let mut server = Server::start(&scratch.path("data"));
    let (key, answered) = (server.add_merchant(None), Mutex::new(Vec::new()));
    let create = |server: &Server| {
        let headers = [("authorization", &*bearer(&key))];
        let created = server.try_send("POST", "/v1/payments", &headers, &order().to_string());
        created.ok().filter(|it| it.status == 201)
    };
    for round in 1..=3 {
        thread::scope(|scope| {
            for _ in 0..8 {
                scope.spawn(|| {
                    while let Some(created) = create(&server) {
                        answered.lock().unwrap().push(created.json());
                    }
                });
            }
            until("payments", || answered.lock().unwrap().len() >= round * 50);
            server.signal("KILL");
        });
        drop(server);
        server = Server::start(&scratch.path("data"));
    }
    let (answered, listed) = (answered.into_inner().unwrap(), server.payments(&key));
    assert!(each(&answered, "/id").is_subset(&each(&listed, "/id")));
    assert_eq!(each(&listed, "/symbols/variable").len(), listed.len());
    for payment in &listed {
        let path = format!("/v1/payments/{}", text(payment, "/id"));
        assert_eq!(server.get(&path, &key).json(), *payment);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_gives_503_and_loses_nothing() {
    let scratch = Scratch::new();
    let server = Server::start(&scratch.path("data"));
    let key = server.add_merchant(None);
    let limit_files_to = |bytes| {
        let (pid, limits) = (server.process.id().try_into().unwrap(), (bytes, INFINITY));
        rlimit::prlimit(pid, Resource::FSIZE, Some(limits), None).unwrap();
    };
    let mut answered = vec![server.create(&key)];
    limit_files_to(1_000_000);
    let refusal = (0..100).find_map(|_| {
        let reply = server.post("/v1/payments", &key, &order());
        answered.extend((reply.status == 201).then(|| reply.json()));
        (reply.status != 201).then_some(reply)
    });
    let refusal = refusal.unwrap();
    assert_eq!((refusal.status, refusal.header("retry-after")), (503, "10"));
    assert_eq!(refusal.json()["code"], "database_unavailable");

    limit_files_to(0);
    let first = format!("/v1/payments/{}", text(&answered[0], "/id"));
    let cancel = || {
        server
            .post(&format!("{first}/cancel"), &key, &json!({}))
            .status
    };
    assert_eq!(cancel(), 503);
    assert_eq!(server.get("/healthz", "").status, 503);
    assert_eq!(server.get("/admin/status", &server.admin_key()).status, 503);
    // A change that was refused is not shown from memory either.
    until("a read", || {
        server.get(&first, &key).json()["status"] == "open"
    });

    limit_files_to(INFINITY);
    assert_eq!(server.get("/healthz", "").status, 200);
    assert_eq!(cancel(), 200);
    answered.push(server.create(&key));
    drop(server);
    let server = Server::start(&scratch.path("data"));
    assert_eq!(each(&server.payments(&key), "/id"), each(&answered, "/id"));
    assert_eq!(server.get(&first, &key).json()["status"], "cancelled");
}

/// An endpoint that answers a webhook only when the test does.
fn endpoint() -> (String, Receiver<(Value, TcpStream)>) {
    let (listener, (sender, received)) = (TcpListener::bind("127.0.0.1:0").unwrap(), channel());
    let url = format!("http://{}/", listener.local_addr().unwrap());
    thread::spawn(move || {
        for stream in listener.incoming() {
            let mut reader = BufReader::new(stream.unwrap());
            let head = reader.by_ref().lines().map(Result::unwrap);
            let head: Vec<_> = head.take_while(|line| !line.is_empty()).collect();
            let length = head
                .iter()
                .find_map(|it| it.strip_prefix("content-length: "));
            let body = reader.by_ref().take(length.unwrap().parse().unwrap());
            let event = serde_json::from_reader(body).unwrap();
            sender.send((event, reader.into_inner())).ok();
        }
    });
    (url, received)
}

#[test]
fn alarms_that_fell_due_while_it_was_down_all_fire_and_requests_are_served_meanwhile() {
    let (scratch, (url, webhooks)) = (Scratch::new(), endpoint());
    let server = Server::start(&scratch.path("data"));
    let key = server.add_merchant(Some(&url));
    let brief = json!({ "amount": "1.00", "currency": "CZK", "expires_in": 10 });
    let create = |_| server.post("/v1/payments", &key, &brief).json();
    let created: Vec<_> = (0..300).map(create).collect();
    drop(server);
    thread::sleep(Duration::from_secs(10));

    let server = Server::start(&scratch.path("data"));
    let next = || webhooks.recv_timeout(Duration::from_mins(2)).unwrap();
    let unanswered: Vec<_> = (0..200).map(|_| next()).collect();
    server.create(&key);

    let mut expired = BTreeSet::new();
    for (event, mut stream) in unanswered.into_iter().chain(std::iter::repeat_with(next)) {
        stream
            .write_all(b"HTTP/1.1 204 No Content\r\nconnection: close\r\n\r\n")
            .ok();
        assert_eq!(event["type"], "payment.expired");
        expired.insert(text(&event, "/data/id"));
        if expired.len() == created.len() {
            break;
        }
    }
    assert_eq!(expired, each(&created, "/id"));
}
