//! `paybybank statement import`: uploads each file, and polls until the edge has matched it.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use shared::api::{ErrorCode, ImportQuery};
use shared::{Canonical, Currency};

use super::{IMPORT, WIDE_IMPORT, file, laid_out, print_warnings};
use crate::edge::Edge;
use crate::failure::{Exit, Failure, Result};
use crate::output::Format;
use crate::{terminal, typed};

const FIRST_POLL_INTERVAL: Duration = Duration::from_millis(125);
const MAX_POLL_INTERVAL: Duration = Duration::from_secs(2);
/// An import waits for all of the merchant's credits, and the edge may be retrying one for long.
const STALL_TIMEOUT: Duration = Duration::from_mins(2);
/// A line of progress that wraps cannot be replaced.
const MAX_PROGRESS_NAME_CHARS: usize = 32;
/// The edge's limit for a file's name.
const MAX_NAME_CHARS: usize = 255;

#[derive(clap::Args)]
pub struct Import {
    /// Statements in GPC (ABO), camt.052, camt.053 or camt.054, of up to 16 MB each
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Your account that they are for, as an IBAN or a Czech number [default: the one that each file names]
    #[arg(long)]
    account: Option<String>,
    /// The account's currency, for a GPC file that does not prove its own
    #[arg(long, value_parser = typed::currency)]
    currency: Option<Currency>,
}

/// What became of one file. A file that was skipped has neither field.
#[derive(Default)]
struct Outcome {
    /// The edge's latest reply, if it took the file.
    import: Option<Value>,
    failure: Option<Failure>,
}

impl Import {
    pub fn run(self, edge: &Edge, format: Format) -> Result {
        let (mut rows, mut failures) = (Vec::<Value>::new(), Vec::new());
        for (index, path) in self.files.iter().enumerate() {
            let query = ImportQuery {
                account: self.account.clone(),
                currency: self.currency.as_ref().map(Currency::to_text),
                name: Some(name_of(path, MAX_NAME_CHARS)),
            };
            let outcome = if failures.last().is_some_and(|it| would_repeat(it, &query)) {
                Outcome::default()
            } else {
                let label = progress_label(path, index, self.files.len());
                import_file(edge, path, &query, &label)
            };
            let name = path.display().to_string();
            outcome.report(&name);
            rows.push(outcome.to_row(&name));
            failures.extend(outcome.failure);
        }
        let has_any = |pointer| {
            let mut counts = rows.iter().filter_map(|row| row.pointer(pointer)?.as_u64());
            counts.any(|count| count > 0)
        };
        let (has_unmatched, has_repeats) = (
            has_any("/accounts/0/unmatched"),
            has_any("/possible_repeats"),
        );
        let is_wide = has_repeats || has_any("/completed_refunds") || has_any("/reversed_credits");
        let rows: Vec<_> = rows.into_iter().map(|row| laid_out(row, format)).collect();
        let printed = format.list(if is_wide { &WIDE_IMPORT } else { &IMPORT }, &rows);
        if has_unmatched {
            terminal::hint(&["To see what is left: paybybank credit list --status unmatched"]);
        }
        if has_repeats {
            terminal::hint(&[
                "To see what may be a repeat: paybybank entry list --status possible_repeat",
            ]);
        }
        // A closed pipe must not hide that a file failed.
        summarize(&failures, &rows).and(printed)
    }
}

fn import_file(edge: &Edge, path: &Path, query: &ImportQuery, label: &str) -> Outcome {
    terminal::progress(&format!("{label}: uploading…"));
    let uploaded = file::read(path).and_then(|bytes| upload(edge, query, &bytes));
    let (import, failure) = match uploaded {
        Ok(mut import) => {
            let polled = wait_for(edge, &mut import, &format!("{label}: matching"));
            (Some(import), polled.err())
        }
        Err(failure) if failure.exit == Exit::Unreachable => {
            let note = "It is safe to import the file again: the same money counts once.";
            (None, Some(failure.note(note)))
        }
        Err(failure) => match needed_option(&failure, query) {
            Some(option) => (
                None,
                Some(failure.note(format!("Import this file again with {option}."))),
            ),
            None => (None, Some(failure)),
        },
    };
    terminal::progress("");
    Outcome { import, failure }
}

/// The edge refuses a wrong key or account before it has the body, and may hang up before its answer
/// is read. An empty file, which is never imported, gets that answer again.
fn upload(edge: &Edge, query: &ImportQuery, bytes: &[u8]) -> Result<Value> {
    let send = |bytes| edge.upload(&["v1", "statements"], query, bytes);
    send(bytes).map_err(|failure| {
        let refusal = (failure.exit == Exit::Unreachable).then(|| send(&[]).err());
        let is_cause = |it: &Failure| it.exit != Exit::Unreachable && would_repeat(it, query);
        refusal.flatten().filter(is_cause).unwrap_or(failure)
    })
}

pub fn wait_for(edge: &Edge, import: &mut Value, work: &str) -> Result {
    poll(import, STALL_TIMEOUT, |import| {
        terminal::progress(&format!("{work}, {} left…", import["remaining"]));
        edge.get(&["v1", "statements", id_of(import)])
    })
}

pub fn how_to_follow(import: &Value) -> String {
    format!(
        "The edge goes on in the background. To see how far it is: paybybank statement show {}",
        id_of(import)
    )
}

/// Keeps `import` up to date until it is finished, or has not changed for `stall_timeout`.
fn poll(
    import: &mut Value,
    stall_timeout: Duration,
    mut fetch: impl FnMut(&Value) -> Result<Value>,
) -> Result {
    let (mut interval, mut changed_at) = (FIRST_POLL_INTERVAL, Instant::now());
    while import["finished"] == false {
        let latest = fetch(import)?;
        // `remaining` alone would not do: it stands still while entries become credits to match.
        if latest != *import {
            (*import, changed_at) = (latest, Instant::now());
        } else if changed_at.elapsed() >= stall_timeout {
            break;
        }
        if import["finished"] == false {
            std::thread::sleep(interval);
            interval = MAX_POLL_INTERVAL.min(interval * 2);
        }
    }
    Ok(())
}

impl Outcome {
    fn result(&self) -> &'static str {
        match (&self.import, &self.failure) {
            (Some(import), _) if import["finished"] == true => "imported",
            (Some(_), _) => "importing",
            (None, Some(_)) => "failed",
            (None, None) => "skipped",
        }
    }

    fn report(&self, file: &str) {
        if let Some(failure) = &self.failure {
            let message = format!("{file}: {}", failure.message);
            Failure {
                message,
                ..failure.clone()
            }
            .report();
        }
        if let Some(import) = &self.import {
            print_warnings(file, import);
            if import["finished"] != true {
                terminal::message(&format!("{file}: {}", how_to_follow(import)));
            }
        }
    }

    fn to_row(&self, file: &str) -> Value {
        let mut row = self.import.clone().unwrap_or_default();
        (row["file"], row["result"]) = (file.into(), self.result().into());
        if let Some(failure) = &self.failure {
            row["error"] =
                json!({ "code": failure.code, "line": failure.line, "message": failure.message });
        }
        row
    }
}

fn id_of(import: &Value) -> &str {
    import["id"].as_str().unwrap_or_default()
}

fn name_of(path: &Path, max_chars: usize) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    terminal::sanitize(&name).chars().take(max_chars).collect()
}

fn progress_label(path: &Path, index: usize, count: usize) -> String {
    let name = name_of(path, MAX_PROGRESS_NAME_CHARS);
    format!("[{}/{count}] {name}", index + 1)
}

/// The option that the edge asks for because this file does not say it.
fn needed_option(failure: &Failure, query: &ImportQuery) -> Option<&'static str> {
    match failure.field.as_deref()? {
        "account" if query.account.is_none() => Some("--account"),
        "currency" if query.currency.is_none() => Some("--currency"),
        _ => None,
    }
}

/// Whether the cause is not in the file, so that the next one would fail in the same way.
fn would_repeat(failure: &Failure, query: &ImportQuery) -> bool {
    if needed_option(failure, query).is_some() {
        return false;
    }
    let codes = [
        ErrorCode::Unauthorized,
        ErrorCode::MerchantDisabled,
        ErrorCode::InvalidFields,
        ErrorCode::RateLimited,
    ];
    failure.exit == Exit::Unreachable || codes.into_iter().any(|code| failure.has_code(code))
}

/// The last failure gives the exit code, since no file is tried after one with no answer.
fn summarize(failures: &[Failure], rows: &[Value]) -> Result {
    let Some(last) = failures.last() else {
        return Ok(());
    };
    let skipped = rows.iter().filter(|row| row["result"] == "skipped").count();
    let message = match (failures.len(), rows.len(), skipped) {
        (_, 1, _) => "The import did not complete.".to_owned(),
        (failed, all, 0) => format!("{failed} of {all} files failed."),
        (failed, all, _) => format!("{failed} of {all} files failed, with {skipped} more skipped."),
    };
    Err(Failure {
        exit: last.exit,
        ..Failure::failed(message)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn unfinished(new_credits: u64) -> Value {
        json!({ "finished": false, "remaining": 9, "accounts": [{ "new_credits": new_credits }] })
    }

    #[test]
    fn polling_goes_on_while_anything_changes() {
        let finished = json!({ "finished": true });
        let mut replies = [unfinished(1), unfinished(2), finished.clone()].into_iter();
        let mut import = unfinished(0);
        poll(&mut import, Duration::ZERO, |_| Ok(replies.next().unwrap())).unwrap();
        assert_eq!(import, finished);
    }

    #[test]
    fn polling_stops_once_an_import_has_stood_still_for_too_long() {
        let (mut import, began) = (unfinished(0), Instant::now());
        let stall_timeout = Duration::from_millis(300);
        poll(&mut import, stall_timeout, |_| Ok(unfinished(1))).unwrap();
        assert!(began.elapsed() >= stall_timeout);
        assert_eq!(import, unfinished(1));
    }

    #[test]
    fn a_files_name_can_neither_steer_the_terminal_nor_wrap_the_progress() {
        assert_eq!(
            progress_label(Path::new("a/\u{1b}[2J.gpc"), 0, 2),
            "[1/2] �[2J.gpc"
        );
        assert_eq!(
            progress_label(Path::new(&"ž".repeat(200)), 1, 2),
            format!("[2/2] {}", "ž".repeat(MAX_PROGRESS_NAME_CHARS))
        );
    }
}
