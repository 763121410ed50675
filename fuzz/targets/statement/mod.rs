//! What holds for an accepted statement of any format.

use shared::statement::StatementEntry;
use statements::StatementFile;

pub fn checked_entries(file: &StatementFile<'_>) -> Vec<StatementEntry> {
    let entries: Vec<_> = file.entries().collect();
    assert_eq!(entries.len(), file.entry_count());
    assert!(entries.is_sorted_by_key(|entry| entry.line));
    assert!(entries.is_sorted_by_key(|entry| entry.statement));
    let places: Vec<usize> = file.summaries().iter().map(|it| it.place).collect();
    assert!(places.is_sorted_by(|one, next| one < next));
    assert!(entries.iter().all(|it| places.contains(&it.statement)));
    let mut periods = file.summaries().iter().filter_map(|it| it.period);
    assert!(periods.all(|it| it.from <= it.to));
    let checked = entries.into_iter().map(|entry| {
        let plain = entry.statement_entry;
        assert_eq!(plain.entry_reference, entry.reference.unique_id());
        assert!(plain.money.amount.is_sign_positive());
        assert_eq!(plain.money.currency.0.len(), 3);
        plain
    });
    checked.collect()
}
