use tempfile::TempDir;

use super::*;

struct Scene {
    database: Rc<Database>,
    /// Sees only what is committed.
    reader: Connection,
    _folder: TempDir,
}

impl Scene {
    fn new() -> Self {
        let folder = TempDir::new().unwrap();
        let open = || Connection::open(folder.path().join("test.sqlite")).unwrap();
        open().execute_batch(SCHEMA).unwrap();
        Self {
            database: Database::open(open()).unwrap(),
            reader: open(),
            _folder: folder,
        }
    }

    fn committed(&self) -> String {
        let sql = "SELECT coalesce(group_concat(id, ' ' ORDER BY id), '') FROM objects";
        self.reader.query_row(sql, [], |row| row.get(0)).unwrap()
    }
}

fn store(session: &Session, id: &str, record: &str) -> Result<(), Problem> {
    let sql = "INSERT INTO objects (id, record) VALUES (?, ?)";
    session.transaction(|| session.write(sql, &[id.into(), record.into()]).map(drop))
}

#[tokio::test]
async fn concurrent_writes_share_one_commit_and_none_is_answered_before_it() {
    let scene = Scene::new();
    let answer = async |id| {
        let session = scene.database.session();
        store(&session, id, "").unwrap();
        assert_eq!(scene.committed(), "");
        session.durable().await.unwrap();
        assert_eq!(scene.committed(), "a b c");
    };
    tokio::join!(answer("a"), answer("b"), answer("c"));
    assert_eq!(scene.database.batches.get(), 1);
}

#[tokio::test]
async fn a_failed_transaction_undoes_its_own_writes_and_no_others() {
    let scene = Scene::new();
    let session = scene.database.session();
    store(&session, "a", "").unwrap();
    let twice = session.transaction(|| store(&session, "b", "").and(store(&session, "a", "")));
    assert_eq!(twice.unwrap_err().status, 500);
    store(&session, "c", "").unwrap();
    session.durable().await.unwrap();
    assert_eq!(scene.committed(), "a c");
}

#[tokio::test]
async fn nobody_whose_write_was_in_a_lost_batch_is_told_that_it_is_stored() {
    let scene = Scene::new();
    let (first, second) = (scene.database.session(), scene.database.session());
    first.write_all("PRAGMA max_page_count = 1").unwrap();
    store(&first, "a", "").unwrap();
    let large = store(&second, "b", &"x".repeat(100_000));
    assert_eq!(large.unwrap_err().status, 503);
    assert_eq!(first.durable().await.unwrap_err().status, 503);
    assert_eq!(store(&first, "c", "").unwrap_err().status, 503);

    let later = scene.database.session();
    store(&later, "d", "").unwrap();
    later.durable().await.unwrap();
    assert_eq!(scene.committed(), "d");
}

#[test]
fn objects_with_the_same_tables_never_see_each_others_rows() {
    let session = Scene::new().database.session();
    let schema = "CREATE TABLE records (repeats TEXT); -- it's FROM records
        CREATE TABLE IF NOT EXISTS repeats (id TEXT); CREATE UNIQUE INDEX by_repeats ON records (repeats);";
    for id in ["one", "two"] {
        session
            .write_all(&session.in_tables_of(id, schema))
            .unwrap();
        let insert = session.in_tables_of(id, "INSERT INTO records (repeats) VALUES (?)");
        session.write(&insert, &[id.into()]).unwrap();
    }
    let sql = "SELECT records.repeats || ' FROM records' FROM records INDEXED BY by_repeats
        LEFT JOIN repeats ON repeats = id WHERE repeats > ''";
    for id in ["one", "two"] {
        let rows = session.select(&session.in_tables_of(id, sql), &[]);
        assert_eq!(rows.unwrap(), [format!("{id} FROM records")]);
    }
}
