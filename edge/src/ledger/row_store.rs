//! Writes a record's row into the tables `records`, `resources` and `events`.

use rust_decimal::Decimal;

use super::record::Ledger;
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{RecordHandle, Row, SqlValue, Storage};

/// The column `amount`.
pub(super) fn amount_key(amount: Decimal) -> String {
    amount.normalize().to_string()
}

impl<P: Platform> RecordHandle<P, Ledger> {
    pub(super) fn replace_row(
        &self,
        row: &Row,
        match_key: Option<&String>,
        format: u32,
        is_known: bool,
    ) -> Result<(), Problem> {
        let (id, storage) = (SqlValue::from(&row.id), self.storage());
        let evidence = match (&row.candidate, &row.refund) {
            (Some(candidate), _) => serde_json::to_string(candidate).ok(),
            (_, Some(refund)) => serde_json::to_string(refund).ok(),
            _ => None,
        };
        let amount = row.amount.map(amount_key);
        let searched: [(&str, SqlValue<'_>); 9] = [
            ("created_at", row.created_at.into()),
            ("status", (&row.status).into()),
            ("reference", row.reference.as_ref().into()),
            ("variable_symbol", row.variable_symbol.as_ref().into()),
            ("link", row.link.as_ref().into()),
            ("match_key", match_key.into()),
            (
                "is_settled",
                row.candidate.iter().any(|it| it.is_settled).into(),
            ),
            ("amount", amount.as_ref().into()),
            ("flag", row.flag.map(|(flag, _)| flag.as_str()).into()),
        ];
        let others: [(&str, SqlValue<'_>); 6] = [
            ("version", row.version.into()),
            ("format", format.into()),
            ("revision", row.revision.into()),
            ("written_at", self.platform.now().into()),
            ("flagged_at", row.flag.map(|(_, since)| since).into()),
            ("evidence", evidence.as_ref().into()),
        ];
        if is_known {
            let mut columns = self.differing(id, &searched)?;
            columns.extend(others);
            let (names, mut values): (Vec<_>, Vec<_>) = columns.into_iter().unzip();
            values.push(id);
            let sql = format!(
                "UPDATE records SET {} = ? WHERE id = ?",
                names.join(" = ?, ")
            );
            storage.execute(&sql, &values)?;
        } else {
            let keys = [("id", id), ("collection", row.collection.as_str().into())];
            let (names, values): (Vec<_>, Vec<_>) =
                [&keys[..], &searched, &others].concat().into_iter().unzip();
            let marks = ", ?".repeat(values.len() - 1);
            storage.execute(
                &format!(
                    "INSERT INTO records ({}) VALUES (?{marks})",
                    names.join(", ")
                ),
                &values,
            )?;
        }
        self.store_events(&row.id, &row.events)?;
        let sql =
            "INSERT INTO resources VALUES (?, ?) ON CONFLICT DO UPDATE SET json = excluded.json";
        storage.execute(sql, &[id, row.resource.get().into()])
    }

    /// The columns of a stored row that hold another value. To set a column writes each index on it,
    /// changed or not, and each of those is a billed row.
    fn differing<'a>(
        &self,
        id: SqlValue<'a>,
        columns: &[(&'a str, SqlValue<'a>)],
    ) -> Result<Vec<(&'a str, SqlValue<'a>)>, Problem> {
        let (names, mut values): (Vec<_>, Vec<_>) = columns.iter().copied().unzip();
        values.push(id);
        let sql = format!(
            "SELECT json_array({} IS ?) FROM records WHERE id = ?",
            names.join(" IS ?, ")
        );
        let are_same: Vec<u8> = self
            .storage()
            .select_json(&sql, &values)?
            .pop()
            .unwrap_or_default();
        let compared = columns.iter().zip(are_same);
        Ok(compared
            .filter(|(_, is_same)| *is_same == 0)
            .map(|(column, _)| *column)
            .collect())
    }
}
