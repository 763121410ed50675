//! The order of the edge's modules, as docs/architecture.md gives it, and the imports inside each.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use regex::Regex;

/// Each imports only from those after it.
const MODULES: [&str; 17] = [
    "runtime",
    "context",
    "http",
    "deployment",
    "inquiry",
    "connection",
    "link",
    "ledger",
    "index",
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

/// The node of what a folder's `mod.rs` defines itself.
const OWN: &str = "mod";

/// For each module of a folder, the siblings that it imports from.
type Imports = BTreeMap<String, BTreeSet<String>>;

/// The names and signs of a source, without its comments, strings and `pub(in …)`.
fn tokens(text: &str) -> Vec<&str> {
    static TOKEN: LazyLock<Regex> = LazyLock::new(|| {
        let skipped = r##"//[^\n]*|r#"(?s:.*?)"#|'\\?.'|"(?s:\\.|[^"\\])*"|pub\(in [^)]*\)"##;
        Regex::new(&format!(r"{skipped}|(\w+|::|\S)")).unwrap()
    });
    let found = TOKEN.captures_iter(text).filter_map(|it| it.get(1));
    found.map(|it| it.as_str()).collect()
}

/// Reads a path, or the several of `a::{b, c::d}`, from the start of `rest`.
fn read_paths<'a>(rest: &mut &[&'a str], mut path: Vec<&'a str>) -> Vec<Vec<&'a str>> {
    while let [first, tail @ ..] = *rest {
        *rest = tail;
        if *first == "{" {
            let mut paths = Vec::new();
            while rest[0] != "}" {
                paths.extend(read_paths(rest, path.clone()));
                *rest = rest.strip_prefix(&[","]).unwrap_or(rest);
            }
            *rest = &rest[1..];
            return paths;
        }
        path.push(first);
        match *rest {
            ["::", tail @ ..] => *rest = tail,
            ["as", alias, tail @ ..] => {
                // It is the last name by which a path is known.
                path.push(alias);
                *rest = tail;
                break;
            }
            _ => break,
        }
    }
    vec![path]
}

/// Each path in a source, and whether it stands in a `use`. A name alone is a path too.
fn paths(text: &str) -> Vec<(bool, Vec<&str>)> {
    let (tokens, mut found) = (tokens(text), Vec::new());
    let mut rest = &tokens[..];
    while !rest.is_empty() {
        match rest {
            ["mod" | ".", _, tail @ ..] => rest = tail,
            [sign, tail @ ..] if !sign.starts_with(char::is_alphabetic) => rest = tail,
            _ => {
                let is_use = rest[0] == "use";
                rest = &rest[usize::from(is_use)..];
                let read = read_paths(&mut rest, Vec::new());
                found.extend(read.into_iter().map(|path| (is_use, path)));
            }
        }
    }
    found
}

/// A path from the crate's root, as `module` means it.
fn absolute<'a>(module: &[&'a str], path: &[&'a str]) -> Option<Vec<&'a str>> {
    match path {
        ["crate", rest @ ..] => Some(rest.to_vec()),
        ["self", rest @ ..] => Some([module, rest].concat()),
        ["super", rest @ ..] => {
            let parent = module.split_last()?.1;
            absolute(parent, rest).or_else(|| Some([parent, rest].concat()))
        }
        _ => None,
    }
}

/// `files` has the text of each source under its path without `.rs`, such as `http/page/mod`.
fn imports_in(folder: &str, files: &BTreeMap<String, String>) -> Imports {
    let prefix: Vec<&str> = folder.split('/').collect();
    let inside = files.iter().filter_map(|(name, text)| {
        let name: Vec<&str> = name.split('/').collect();
        (name.len() > prefix.len() && name.starts_with(&prefix)).then_some((name, text))
    });
    let inside: Vec<_> = inside.collect();
    let siblings: BTreeSet<&str> = inside.iter().map(|it| it.0[prefix.len()]).collect();
    let mut reexports = BTreeMap::new();
    for (is_use, path) in paths(&files[&format!("{folder}/{OWN}")]) {
        if let [sibling, .., name] = path.strip_prefix(&["self"]).unwrap_or(&path)
            && is_use
            && siblings.contains(sibling)
        {
            reexports.insert(*name, *sibling);
        }
    }

    let mut imports = Imports::new();
    for (name, text) in &inside {
        let (from, module) = (
            name[prefix.len()],
            name.strip_suffix(&[OWN]).unwrap_or(name),
        );
        for (is_use, path) in paths(text) {
            let whole = absolute(module, &path).unwrap_or_default();
            let to = match (whole.strip_prefix(&prefix[..]), &path[..]) {
                // To pass a name on is not to need it.
                _ if from == OWN && is_use => None,
                (Some([first, ..]), _) => {
                    let sibling = siblings.get(first).or_else(|| reexports.get(first));
                    sibling.or(Some(&OWN))
                }
                (None, [first, _, ..]) if from == OWN && siblings.contains(first) => Some(first),
                (None, [first, ..]) if from == OWN => reexports.get(first),
                _ => None,
            };
            let to = to.filter(|to| **to != from).map(ToString::to_string);
            imports.entry(from.to_owned()).or_default().extend(to);
        }
    }
    imports
}

/// One of the shortest circles, with its first module at both ends.
fn circle(imports: &Imports) -> Option<String> {
    let mut walks: Vec<Vec<&str>> = imports.keys().map(|it| vec![it.as_str()]).collect();
    let mut reached = BTreeSet::new();
    while !walks.is_empty() {
        for walk in std::mem::take(&mut walks) {
            for next in imports.get(walk[walk.len() - 1]).into_iter().flatten() {
                let longer = [&walk[..], &[next.as_str()]].concat();
                if next == walk[0] {
                    return Some(longer.join(" -> "));
                }
                if reached.insert((walk[0], next)) {
                    walks.push(longer);
                }
            }
        }
    }
    None
}

fn circles(files: &BTreeMap<String, String>) -> Vec<String> {
    let folders = files.keys().filter_map(|name| name.strip_suffix("/mod"));
    let of = |folder| Some(format!("{folder}: {}", circle(&imports_in(folder, files))?));
    folders.filter_map(of).collect()
}

#[test]
fn no_folder_has_a_circle_of_imports() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let named = sources().into_iter().filter_map(|(_, path, text)| {
        let name = path.strip_prefix(&root).ok()?.to_str()?;
        Some((name.strip_suffix(".rs")?.to_owned(), text))
    });
    let circles = circles(&named.collect());
    assert!(circles.is_empty(), "\n{}", circles.join("\n"));
}

#[test]
fn a_circle_is_found_however_its_imports_are_written() {
    let with = |name: &str, text: &str| {
        let files = [
            ("f/mod", "pub use self::a::{A, B as C}; struct Own(A);"),
            ("f/a", "use super::b::D;"),
            ("f/b/mod", ""),
            (name, text),
        ];
        circles(&files.map(|it| (it.0.into(), it.1.into())).into())
    };
    for (name, text) in [
        ("f/b/mod", "use super::a::A;"),
        ("f/b/mod", "use super::{b::{D, E}, a};"),
        ("f/b/mod", "fn f() { super::a::g() }"),
        ("f/b/mod", "use super::C;"),
        ("f/b/c", "use super::super::A;"),
        ("f/b/c", "use crate::f::a::A;"),
    ] {
        assert_eq!(with(name, text), ["f: a -> b -> a"], "{text}");
    }
    assert_eq!(with("f/a", "use super::Own;"), ["f: a -> mod -> a"]);
    assert_eq!(with("f/b/c", "use super::a; // crate::f::a"), [""; 0]);
}
