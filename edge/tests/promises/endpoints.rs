//! The guard is a pure function: nothing is sent to any of these.

use edge::webhook::check_endpoint;
use url::Url;

/// Whether each is allowed by default, and when the operator allows private endpoints.
fn assert_verdict(urls: &[&str], expected: (bool, bool)) {
    for text in urls {
        let url = Url::parse(text).unwrap();
        let verdict = (
            check_endpoint(&url, false).is_ok(),
            check_endpoint(&url, true).is_ok(),
        );
        assert_eq!(verdict, expected, "{text}");
    }
}

#[test]
fn a_public_https_endpoint_is_allowed() {
    let urls = [
        "https://shop.example/hooks",
        "https://shop.example:8443/?key=1",
        "https://localhost.shop.example/",
        "https://172.15.255.255/",
        "https://172.32.0.0/",
        "https://[2a00:1::1]/",
    ];
    assert_verdict(&urls, (true, true));
}

#[test]
fn plain_http_other_schemes_and_user_names_are_refused() {
    let urls = [
        "http://shop.example/",
        "ftp://shop.example/",
        "file:///hooks",
        "https://user@shop.example/",
        "https://shop.example:x@127.0.0.1/",
    ];
    assert_verdict(&urls, (false, false));
}

#[test]
fn loopback_and_private_networks_need_the_operators_permission() {
    let urls = [
        "http://127.0.0.1:8788/",
        "https://127.255.255.254/",
        "https://10.0.0.1/",
        "https://172.16.0.1/",
        "https://172.31.255.255/",
        "https://192.168.1.1/",
        "https://[::1]/",
        "https://[fc00::1]/",
        "https://[fd12:3456::1]/",
        "https://localhost/",
        "https://LOCALHOST./",
        "https://shop.localhost/",
        "https://intranet/",
        "https://printer.local/",
        "https://shop.internal./",
    ];
    assert_verdict(&urls, (false, true));
}

#[test]
fn another_spelling_does_not_hide_a_private_address() {
    let urls = [
        "https://2130706433/",
        "https://0x7f000001/",
        "https://0x7f.0.0.1/",
        "https://0177.0.0.1/",
        "https://127.1/",
        "https://127.0.0.1./",
        "https://%31%32%37.0.0.1/",
        "https://１２７。０。０。１/",
        "https://3232235777/",
        "https://[0:0:0:0:0:0:0:1]/",
    ];
    assert_verdict(&urls, (false, true));
}

#[test]
fn link_local_and_reserved_addresses_are_always_refused() {
    let urls = [
        "https://169.254.1.1/",
        "https://2851995905/",
        "https://0xa9fe0101/",
        "https://0.0.0.0/",
        "https://0/",
        "https://100.64.0.1/",
        "https://192.0.0.1/",
        "https://192.0.2.1/",
        "https://198.18.0.1/",
        "https://224.0.0.1/",
        "https://255.255.255.255/",
        "https://[::]/",
        "https://[fe80::1]/",
        "https://[ff02::1]/",
        "https://[2001:db8::1]/",
    ];
    assert_verdict(&urls, (false, false));
}

#[test]
fn an_ipv4_address_inside_an_ipv6_one_is_always_refused() {
    let urls = [
        "https://[::ffff:127.0.0.1]/",
        "https://[::ffff:a9fe:101]/",
        "https://[::10.0.0.1]/",
        "https://[64:ff9b::10.0.0.1]/",
        "https://[2002:7f00:1::]/",
        "https://[2001:0:7f00:1::]/",
    ];
    assert_verdict(&urls, (false, false));
}
