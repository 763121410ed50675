-- The counterparty and the symbol of each debit that may yet turn out to be a refund. They are the
-- entry's `refund_keys`, in the form of a credit's keys.
CREATE TABLE debit_keys (
  key TEXT NOT NULL,
  booking_date TEXT NOT NULL,
  serial INTEGER NOT NULL,
  PRIMARY KEY (key, booking_date, serial)
) WITHOUT ROWID;
-- Weighing a debit stores its keys.
UPDATE entries SET is_waiting = 1, refund_keys = NULL WHERE refund_keys IS NOT NULL;
DROP INDEX open_debits;

-- Whether it is a debit that looks like a refund and completes none.
ALTER TABLE entries ADD COLUMN is_unexplained INTEGER NOT NULL DEFAULT 0;
CREATE INDEX unexplained_debits ON entries (booking_date) WHERE is_unexplained;

-- A link for a single use may be an invoice, which its row must say.
INSERT OR IGNORE INTO requests SELECT id, '', 0, 1 FROM records
  WHERE collection = 'links' AND status = 'active';
