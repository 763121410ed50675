-- Null in a row of an earlier release, which is therefore fetched again.
ALTER TABLE records ADD COLUMN revision INTEGER;
-- Without zeros at the end of its decimals.
ALTER TABLE records ADD COLUMN amount TEXT;
ALTER TABLE records ADD COLUMN flag TEXT;
ALTER TABLE records ADD COLUMN flagged_at INTEGER;
CREATE INDEX records_by_amount ON records (collection, amount, created_at, id)
  WHERE amount IS NOT NULL;
CREATE INDEX records_by_flag ON records (collection, flag, created_at, id) WHERE flag IS NOT NULL;
CREATE INDEX paid_records_by_link ON records (link)
  WHERE link IS NOT NULL AND status IN ('executed', 'settled') AND flag IS NULL;

-- The uploaded statement, or the reading of Fio, that was the first to show it.
ALTER TABLE credits ADD COLUMN import_id TEXT;
CREATE INDEX credits_by_import ON credits (import_id, serial) WHERE import_id IS NOT NULL;

-- Enough of each event to find it. Its record has its body and its attempts.
CREATE TABLE events (
  subject TEXT NOT NULL,
  -- The subject's, which ends the event's id.
  version INTEGER NOT NULL,
  id TEXT NOT NULL,
  type TEXT NOT NULL,
  created_at INTEGER NOT NULL,
  is_failing INTEGER NOT NULL,
  PRIMARY KEY (subject, version)
) WITHOUT ROWID;
CREATE INDEX events_by_date ON events (created_at, version, subject);
CREATE INDEX failing_events ON events (created_at, version, subject) WHERE is_failing;

-- The money that was booked on each day. The amount is a decimal, which SQLite never adds.
CREATE TABLE daily_totals (
  day TEXT NOT NULL,
  currency TEXT NOT NULL,
  amount TEXT NOT NULL,
  PRIMARY KEY (day, currency)
) WITHOUT ROWID;

-- What the ledger has yet to ask of records: to replay an event or, where that is empty, their row.
CREATE TABLE requests (
  subject TEXT NOT NULL,
  event TEXT NOT NULL,
  -- Rises if it is wanted again, perhaps while it is out.
  repeats INTEGER NOT NULL,
  -- 0 for the first try at a row of an earlier release.
  due_at INTEGER NOT NULL,
  PRIMARY KEY (subject, event)
) WITHOUT ROWID;
CREATE INDEX requests_by_due_at ON requests (due_at);
INSERT INTO requests SELECT id, '', 0, 0 FROM records;
