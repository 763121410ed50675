-- Each statement of an upload, and the latest polls of a bank's API, for one currency each.
CREATE TABLE statements (
  id INTEGER PRIMARY KEY,
  account TEXT NOT NULL,
  currency TEXT NOT NULL,
  first_day TEXT NOT NULL,
  last_day TEXT NOT NULL,
  -- Null for a poll.
  import_id TEXT,
  record TEXT NOT NULL
);
CREATE INDEX statements_by_day ON statements (account, currency, last_day);

-- The rows of one day. Statements that say just the same about a day share them.
CREATE TABLE statement_days (
  id INTEGER PRIMARY KEY,
  account TEXT NOT NULL,
  currency TEXT NOT NULL,
  day TEXT NOT NULL,
  -- Set where the rows are credits of an earlier release: the upload that only it has, or ''.
  released_import TEXT,
  record TEXT NOT NULL
);
CREATE INDEX statement_days_by_day ON statement_days (account, currency, day);

-- The serial is the id of its statement's day times 2^24, plus its place there. The digest is of
-- the record as it came, and stays when that is erased.
CREATE TABLE observations (serial INTEGER PRIMARY KEY, digest TEXT NOT NULL, record TEXT NOT NULL);

-- The other columns follow from `record` and from its observations. Its credit has its serial and id.
CREATE TABLE entries (
  serial INTEGER PRIMARY KEY,
  id TEXT NOT NULL UNIQUE,
  account TEXT NOT NULL,
  currency TEXT NOT NULL,
  booking_date TEXT NOT NULL,
  amount TEXT NOT NULL,
  status TEXT NOT NULL,
  -- Its observations' booking days as JSON, if they differ.
  dates TEXT,
  -- On a debit that has completed no refund, the keys of those that it may complete, as JSON.
  refund_keys TEXT,
  is_waiting INTEGER NOT NULL,
  search TEXT NOT NULL,
  record TEXT NOT NULL
);
CREATE INDEX entries_by_date ON entries (booking_date);
CREATE INDEX entries_by_status ON entries (status, booking_date) WHERE status != 'booked';
CREATE INDEX entries_of_several_days ON entries (booking_date) WHERE dates IS NOT NULL;
CREATE INDEX open_debits ON entries (booking_date) WHERE refund_keys IS NOT NULL;
CREATE INDEX waiting_debits ON entries (booking_date, serial DESC) WHERE is_waiting;

-- Each decision about an entry, as the API shows it. No line is ever changed.
CREATE TABLE journal (serial INTEGER PRIMARY KEY, entry INTEGER NOT NULL, line TEXT NOT NULL);
CREATE INDEX journal_by_entry ON journal (entry);

-- What the booked entries of a day add to the balance. It is a decimal, which SQLite never adds.
CREATE TABLE daily_nets (
  account TEXT NOT NULL,
  currency TEXT NOT NULL,
  day TEXT NOT NULL,
  net TEXT NOT NULL,
  PRIMARY KEY (account, currency, day)
) WITHOUT ROWID;

-- Each account in each currency, with its coverage as it was last worked out.
CREATE TABLE coverage (
  account TEXT NOT NULL,
  currency TEXT NOT NULL,
  -- Null once its statements or entries have changed.
  computed_on TEXT,
  record TEXT,
  PRIMARY KEY (account, currency)
) WITHOUT ROWID;

-- What an import has sent, until all of it has come and is in `observations`.
CREATE TABLE import_parts (
  id INTEGER PRIMARY KEY,
  import_id TEXT NOT NULL,
  -- The serial of its first observation, once it is known to be news.
  first_serial INTEGER,
  heading TEXT NOT NULL,
  observations TEXT NOT NULL
);
CREATE INDEX import_parts_by_import ON import_parts (import_id);

-- The days whose observations are to be paired anew.
CREATE TABLE changed_days (
  account TEXT NOT NULL,
  currency TEXT NOT NULL,
  day TEXT NOT NULL,
  PRIMARY KEY (account, currency, day)
) WITHOUT ROWID;

-- The plan that pairing has made, in pieces that are applied one at a time.
CREATE TABLE entry_changes (id INTEGER PRIMARY KEY, account TEXT NOT NULL, changes TEXT NOT NULL);

-- The rows that records send while the credits of an earlier release are being moved.
CREATE TABLE deferred_rows (id INTEGER PRIMARY KEY, json TEXT NOT NULL);

-- Orders the uploads. It is null for a poll, and 0 until an earlier release's upload is dated.
ALTER TABLE imports ADD COLUMN uploaded_at INTEGER;
ALTER TABLE imports ADD COLUMN is_taken_back INTEGER NOT NULL DEFAULT 0;
UPDATE imports SET uploaded_at = 0 WHERE record ->> '$.record.is_file';
CREATE INDEX uploads ON imports (is_taken_back, uploaded_at, id) WHERE uploaded_at IS NOT NULL;

-- Whether it is in use or reversed.
ALTER TABLE credits ADD COLUMN is_used INTEGER;
ALTER TABLE credits ADD COLUMN takes_money_back INTEGER;
-- When it has a webhook to send, and in which queue. `due_at` is now for the rest of its work.
ALTER TABLE credits ADD COLUMN events_due_at INTEGER;
ALTER TABLE credits ADD COLUMN queue INTEGER;
DROP INDEX credits_by_sum;
CREATE INDEX credits_by_symbol ON credits (sum, variable_symbol, booking_date);
CREATE INDEX used_credits ON credits (sum, variable_symbol, booking_date) WHERE is_used;
CREATE INDEX reversals ON credits (sum, booking_date) WHERE takes_money_back;
CREATE INDEX credits_by_events ON credits (queue, events_due_at) WHERE events_due_at IS NOT NULL;

-- Each credit is counted anew when it is moved.
DELETE FROM daily_totals;
