//! The id that each source's entries get. Shops have stored these ids, and an entry that is read
//! again must find its credit, so the expected ids are never edited.

use serde_json::{Value, json};
use shared::Account;
use shared::time::DAY;

use crate::files::{Format, Movement};
use crate::fio_shop::{FioShop, INCOMING};
use crate::harness::settings::MERCHANT_IBAN;
use crate::merchant_driver::{MerchantDriver, reversal_of};
use crate::scene::{Scene, id_of};
use crate::uploader::Uploader;

const MERCHANT_ID: &str = "mer_0123456789abcdefghjkmnpqrs";
const AT_FIO: &str = "CZ9320100000002000145399";

/// `expected` has each credit's amount and id. A reversal's amount is negative.
#[track_caller]
fn assert_ids(credits: &[Value], expected: &[&str]) {
    let line = |it: &Value| {
        let sign = if it["reversal"] == true { "-" } else { "" };
        format!("{sign}{} {}", it["amount"].as_str().unwrap(), id_of(it))
    };
    let mut lines: Vec<String> = credits.iter().map(line).collect();
    lines.sort();
    assert_eq!(lines, expected);
}

fn scene() -> Scene {
    let mut driver = MerchantDriver::new(1);
    MERCHANT_ID.clone_into(&mut driver.merchant_id);
    MERCHANT_ID.clone_into(&mut driver.harness.merchant.borrow_mut().id);
    Scene::of(driver)
}

fn referenced(scene: &Scene, amount: &str, reference: &str) -> Value {
    let mut entry = scene.transfer(amount);
    entry["entryReference"] = json!(reference);
    entry
}

fn fix_merchant(shop: &Uploader, iban: &str) {
    let harness = &shop.0.harness;
    let mut merchant = harness.merchant.borrow_mut();
    MERCHANT_ID.clone_into(&mut merchant.id);
    merchant.accounts[0].account = Account::unchecked(iban);
    let key = merchant.rotate_key(0, harness.now(), &harness.random);
    shop.0.key.replace(key);
}

fn uploader(iban: &str) -> Uploader {
    let shop = Uploader::new();
    fix_merchant(&shop, iban);
    shop
}

fn credits(shop: &Uploader) -> Vec<Value> {
    let page = shop.get("/v1/credits?limit=100");
    page["data"].as_array().unwrap().clone()
}

fn movement(shop: &Uploader, koruny: i64, id: Option<usize>) -> Movement {
    Movement {
        id,
        koruny,
        is_reversal: koruny < 0,
        ..shop.movement(0, 7)
    }
}

#[test]
fn citfin_with_a_reference_and_without() {
    let scene = scene();
    scene.read(&[&referenced(&scene, "100", "E1"), &scene.transfer("200")]);
    assert_ids(
        &scene.driver.credits().unwrap(),
        &[
            "100.00 cre_z9x3n1t4c6hsp6m8h5qv4ske9e",
            "200.00 cre_5se3dk2re38rjbtmqdnnd0nac6",
        ],
    );
}

#[test]
fn citfins_twins() {
    let scene = scene();
    let twin = scene.transfer("100");
    scene.read(&[&twin, &twin]);
    scene.read(&[&twin]);
    assert_ids(
        &scene.driver.credits().unwrap(),
        &[
            "100.00 cre_jqy9m73jxgan76evxgcgrhfjws",
            "100.00 cre_pj64h1zxm3by1gnqkzmbt2jyk6",
            "100.00 cre_w9rzbw8mt7fbq5t33be4afcjqb",
        ],
    );
}

#[test]
fn a_reference_that_citfin_uses_again_a_week_later() {
    let scene = scene();
    scene.read(&[&referenced(&scene, "100", "E1")]);
    scene.driver.wait(7 * DAY);
    scene.read(&[&referenced(&scene, "100", "E1")]);
    assert_ids(
        &scene.driver.credits().unwrap(),
        &[
            "100.00 cre_vz6yxg32ecj7vxg5dx18n0n44k",
            "100.00 cre_z9x3n1t4c6hsp6m8h5qv4ske9e",
        ],
    );
}

#[test]
fn citfins_reversals() {
    let scene = scene();
    for entry in [referenced(&scene, "100", "E1"), scene.transfer("200")] {
        scene.read(&[&entry]);
        scene.read(&[&reversal_of(&entry)]);
    }
    assert_ids(
        &scene.driver.credits().unwrap(),
        &[
            "-100.00 cre_a8kdx09n2mhrf8j0ejbngc7cc4",
            "-200.00 cre_k4esxgk6e6cd2n3b2861p5cnae",
            "100.00 cre_z9x3n1t4c6hsp6m8h5qv4ske9e",
            "200.00 cre_5se3dk2re38rjbtmqdnnd0nac6",
        ],
    );
}

/// 100 CZK has a number, and twins of 200 CZK have none.
fn gpc_credits(iban: &str) -> Vec<Value> {
    let shop = uploader(iban);
    let rows = [(100, Some(41)), (200, None), (200, None)];
    let movements = rows.map(|(koruny, id)| movement(&shop, koruny, id));
    shop.upload_text(&Format::Gpc.write(iban, &movements));
    credits(&shop)
}

#[test]
fn gpc_with_numbers_and_without() {
    assert_ids(
        &gpc_credits(MERCHANT_IBAN),
        &[
            "100.00 cre_4jvg2ekm4vyq57vp8aphrv4kzs",
            "200.00 cre_2kt8aebex3j6fzyqjzpkv0pkxm",
            "200.00 cre_nsp27ay79by3y17678jvb4bd9t",
        ],
    );
}

#[test]
fn gpc_at_fio_whose_numbers_are_ids() {
    assert_ids(
        &gpc_credits(AT_FIO),
        &[
            "100.00 cre_2zpjy5cyxpf4xy0vfdjz9g1e3c",
            "200.00 cre_kzhjnh8x6kyaw1rcnrpcc309hf",
            "200.00 cre_njzefxk006hk72vtgaxx6cyfdj",
        ],
    );
}

#[test]
fn a_reversal_in_gpc() {
    let shop = uploader(MERCHANT_IBAN);
    let [credit, reversal] = [100, -100].map(|koruny| movement(&shop, koruny, Some(41)));
    shop.upload(Format::Gpc, &[&credit, &reversal]);
    assert_ids(
        &credits(&shop),
        &[
            "-100.00 cre_0pjzcyna7b3my7wpev2me2x1c2",
            "100.00 cre_4jvg2ekm4vyq57vp8aphrv4kzs",
        ],
    );
}

/// An entry of `koruny` with these transactions, and with `reference` in place of its `NtryRef`.
fn ntry(shop: &Uploader, reference: &str, koruny: i64, transactions: &[i64]) -> String {
    let movements = transactions.iter().map(|it| movement(shop, *it, None));
    let movements: Vec<Movement> = movements.collect();
    let transactions: Vec<&Movement> = movements.iter().collect();
    let ntry = Format::Camt053.ntry(0, &movement(shop, koruny, None), &transactions);
    ntry.replace("<NtryRef>1</NtryRef>", reference)
}

fn camt_credits(format: Format) -> Vec<Value> {
    let shop = uploader(MERCHANT_IBAN);
    let entries = [
        (100, "<NtryRef>REF-2027-000001</NtryRef>"),
        (200, "<AcctSvcrRef>REF-2027-000002</AcctSvcrRef>"),
        (300, "<NtryRef>12345</NtryRef>"),
        (400, "<NtryRef>4</NtryRef>"),
        (500, ""),
        (500, ""),
    ];
    let entries = entries.map(|(koruny, reference)| ntry(&shop, reference, koruny, &[koruny]));
    shop.upload_text(&format.camt(MERCHANT_IBAN, &entries.concat()));
    credits(&shop)
}

#[test]
fn camt_052_with_long_short_and_no_references() {
    assert_ids(
        &camt_credits(Format::Camt052),
        &[
            "100.00 cre_6scrva7332rhnc9adf0qtyfhvb",
            "200.00 cre_sj2nc0dx4mpsvxvy1mmt0gstwv",
            "300.00 cre_jczr5gw7dwppg8t8vwxqj8gq23",
            "400.00 cre_r4fr5g9r09pccavwd1t0kr926m",
            "500.00 cre_x6tmp90jwn0rgwj5kx9rfm8qvs",
            "500.00 cre_yngy457vh1cjyjgq9eh1wxav2p",
        ],
    );
}

#[test]
fn camt_053_with_long_short_and_no_references() {
    assert_ids(
        &camt_credits(Format::Camt053),
        &[
            "100.00 cre_6scrva7332rhnc9adf0qtyfhvb",
            "200.00 cre_sj2nc0dx4mpsvxvy1mmt0gstwv",
            "300.00 cre_3647vk0b1nbwvan6p8m16e5d97",
            "400.00 cre_vyqa3fmm34gfd27h88efg525t0",
            "500.00 cre_6z71sn6g8qgjhvd4sjn6jvkjej",
            "500.00 cre_cs9xp15k2ezp2jmkby6k8ze56c",
        ],
    );
}

#[test]
fn camt_054_with_long_short_and_no_references() {
    assert_ids(
        &camt_credits(Format::Camt054),
        &[
            "100.00 cre_6scrva7332rhnc9adf0qtyfhvb",
            "200.00 cre_sj2nc0dx4mpsvxvy1mmt0gstwv",
            "300.00 cre_ajq1mwhyqne8k3w272wjpyft9q",
            "400.00 cre_mv3cr29sgj2qk38g9tbjdgn64m",
            "500.00 cre_4qx9ymhyf1tczmy5z3253enqrp",
            "500.00 cre_hdv2vzcgm4tx6f7t4rzj9cnhtm",
        ],
    );
}

#[test]
fn the_transactions_of_batches_with_long_short_and_no_references() {
    let shop = uploader(MERCHANT_IBAN);
    let batches = [
        ntry(&shop, "<NtryRef>BATCH-000001</NtryRef>", 300, &[100, 200]),
        ntry(&shop, "<NtryRef>12345</NtryRef>", 700, &[300, 400]),
        ntry(&shop, "", 1100, &[500, 600]),
    ];
    shop.upload_text(&Format::Camt053.camt(MERCHANT_IBAN, &batches.concat()));
    assert_ids(
        &credits(&shop),
        &[
            "100.00 cre_j4xfhegv4qd7wxz9fj9yby8tv0",
            "200.00 cre_qy0x2rvzkv0n1zc1t7arhhd2et",
            "300.00 cre_3647vk0b1nbwvan6p8m16e5d97",
            "400.00 cre_vyqa3fmm34gfd27h88efg525t0",
            "500.00 cre_cs9xp15k2ezp2jmkby6k8ze56c",
            "600.00 cre_4jhbp32csqfbnyqzn2qph1v5p3",
        ],
    );
}

#[test]
fn fios_json_from_a_file_and_from_its_api() {
    let uploading = uploader(MERCHANT_IBAN);
    let movements = [1, 2].map(|id| movement(&uploading, 100, Some(id)));
    uploading.upload(Format::Fio, &movements.each_ref());

    let connected = FioShop::new();
    fix_merchant(&connected.api, MERCHANT_IBAN);
    for _ in movements {
        connected.book(INCOMING, "100.0", 7);
    }
    connected.connect();
    connected.wait(DAY);

    for shop in [&uploading, &connected.api] {
        assert_ids(
            &credits(shop),
            &[
                "100.00 cre_1w0htx9a719qwqpqdpy2rjwjse",
                "100.00 cre_23q1xnkdbfe1njk1t1ka0e9h2g",
            ],
        );
    }
}
