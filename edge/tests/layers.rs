//! The order of the edge's modules, as docs/architecture.md gives it.

use std::path::{Path, PathBuf};

/// Each imports only from those after it.
const MODULES: [&str; 16] = [
    "runtime",
    "context",
    "http",
    "deployment",
    "inquiry",
    "connection",
    "link",
    "ledger",
    "payment",
    "platform",
    "merchant",
    "bank",
    "store",
    "webhook",
    "config",
    "problem",
];

fn files(path: &Path) -> Vec<PathBuf> {
    match std::fs::read_dir(path) {
        Ok(entries) => entries
            .flat_map(|entry| files(&entry.unwrap().path()))
            .collect(),
        Err(_) => vec![path.to_owned()],
    }
}

/// Each source file but `lib.rs`, as its module, its path and its text.
fn sources() -> Vec<(String, PathBuf, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let read = |path: PathBuf| {
        let first = Path::new(path.strip_prefix(&root).unwrap().iter().next().unwrap());
        let module = first.file_stem().unwrap().to_str().unwrap().to_owned();
        let text = std::fs::read_to_string(&path).unwrap();
        (module != "lib").then_some((module, path, text))
    };
    files(&root).into_iter().filter_map(read).collect()
}

#[test]
fn imports_run_one_way() {
    let place = |name: &str| {
        let found = MODULES.iter().position(|module| *module == name);
        found.unwrap_or_else(|| panic!("`{name}` is not one of the modules"))
    };
    for (module, path, text) in sources() {
        for rest in text.split("crate::").skip(1) {
            let imported = rest.split(|c: char| !c.is_alphanumeric()).next().unwrap();
            assert!(
                place(imported) >= place(&module),
                "{} imports {imported}",
                path.display()
            );
        }
    }
}

#[test]
fn only_the_bank_and_the_settings_name_citfin_and_only_the_runtime_names_cloudflare() {
    for (module, path, text) in sources() {
        let may_name_citfin = module == "bank" || module == "config";
        assert!(
            may_name_citfin || !text.contains("citfin::"),
            "{}",
            path.display()
        );
        assert!(
            module == "runtime" || !text.contains("worker::"),
            "{}",
            path.display()
        );
    }
}
