use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;

use crate::harness::{Scratch, Server, order, until};

fn begin(server: &Server, head: &str) -> BufReader<TcpStream> {
    let mut stream = TcpStream::connect(&server.address).unwrap();
    // The server may hang up on a head that it will not read to its end.
    stream
        .write_all(format!("{head}\r\nhost: test\r\n\r\n").as_bytes())
        .ok();
    BufReader::new(stream)
}

fn status_line(stream: &mut BufReader<TcpStream>) -> String {
    let mut lines = stream.lines().map(Result::unwrap);
    lines.find(|line| !line.is_empty()).unwrap()
}

#[test]
fn sigterm_lets_a_request_finish_and_takes_no_new_one() {
    let scratch = Scratch::new();
    let mut server = Server::start(&scratch.path("data"));
    let (key, body) = (server.add_merchant(None), order().to_string());
    let head = format!(
        "POST /v1/payments HTTP/1.1\r\nauthorization: Bearer {key}\r\nexpect: 100-continue\r\ncontent-length: {}",
        body.len()
    );
    let mut request = begin(&server, &head);
    assert_eq!(status_line(&mut request), "HTTP/1.1 100 Continue");

    server.signal("TERM");
    until("the port to close", || {
        TcpStream::connect(&server.address).is_err()
    });
    request.get_mut().write_all(body.as_bytes()).unwrap();
    assert_eq!(status_line(&mut request), "HTTP/1.1 201 Created");
    assert!(server.process.wait().unwrap().success());
    assert_eq!(Server::start(&scratch.path("data")).payments(&key).len(), 1);
}

#[test]
fn what_is_too_large_is_refused_before_it_has_all_come() {
    let scratch = Scratch::new();
    let server = Server::start(&scratch.path("data"));
    let key = format!("authorization: Bearer {}", server.add_merchant(None));
    let answer = |head: &str| status_line(&mut begin(&server, head));
    assert_eq!(
        answer(&format!(
            "GET /healthz HTTP/1.1\r\nx: {}",
            "x".repeat(66_000)
        )),
        "HTTP/1.1 431 Request Header Fields Too Large"
    );
    for (path, length) in [("payments", 65_537), ("statements", 20_000_000)] {
        let head = format!("POST /v1/{path} HTTP/1.1\r\n{key}\r\ncontent-length: {length}");
        assert_eq!(answer(&head), "HTTP/1.1 413 Payload Too Large");
    }
    // A stranger's file is not read at all.
    let head = "POST /v1/statements HTTP/1.1\r\nexpect: 100-continue\r\ncontent-length: 1000000";
    assert_eq!(answer(head), "HTTP/1.1 401 Unauthorized");

    let head = format!("POST /v1/payments HTTP/1.1\r\n{key}\r\ntransfer-encoding: chunked");
    let mut endless = begin(&server, &head);
    let chunk = format!("10001\r\n{}\r\n", " ".repeat(0x10001));
    endless.get_mut().write_all(chunk.as_bytes()).unwrap();
    assert_eq!(status_line(&mut endless), "HTTP/1.1 413 Payload Too Large");
}
