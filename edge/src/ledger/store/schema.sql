-- One row for each payment, refund, connection and link. Their own objects hold the truth.
CREATE TABLE records (
  id TEXT NOT NULL UNIQUE,
  collection TEXT NOT NULL,
  version INTEGER NOT NULL,
  -- A row of an older format is fetched from its record again when it is read.
  format INTEGER NOT NULL,
  created_at INTEGER NOT NULL,
  written_at INTEGER NOT NULL,
  status TEXT NOT NULL,
  reference TEXT,
  variable_symbol TEXT,
  link TEXT,
  -- How a credit finds a payment or a refund, and what the matcher knows of it, as JSON.
  match_key TEXT,
  is_settled INTEGER NOT NULL,
  evidence TEXT
);
CREATE INDEX records_by_date ON records (collection, created_at, id);
CREATE INDEX records_by_status ON records (collection, status, created_at, id);
CREATE INDEX records_by_reference ON records (collection, reference, created_at, id)
  WHERE reference IS NOT NULL;
CREATE INDEX records_by_variable_symbol ON records (collection, variable_symbol, created_at, id)
  WHERE variable_symbol IS NOT NULL;
CREATE INDEX records_by_link ON records (collection, link, created_at, id) WHERE link IS NOT NULL;
CREATE INDEX records_by_match_key ON records (match_key, is_settled, created_at)
  WHERE match_key IS NOT NULL;

-- Each record as the API shows it. Only the page that is shown is read from here.
CREATE TABLE resources (id TEXT NOT NULL UNIQUE, json TEXT NOT NULL);

-- `record` is the credit as JSON, with its format. The other columns follow from it.
CREATE TABLE credits (
  serial INTEGER PRIMARY KEY,
  id TEXT NOT NULL UNIQUE,
  status TEXT NOT NULL,
  -- The account, the amount and the currency.
  sum TEXT NOT NULL,
  variable_symbol TEXT,
  booking_date TEXT NOT NULL,
  -- Set while there is something to decide or to finish. The lowest goes first.
  task INTEGER,
  -- When it has a webhook to send, a refund to make or data to erase.
  due_at INTEGER,
  is_undecided_reversal INTEGER NOT NULL,
  record TEXT NOT NULL
);
CREATE INDEX credits_by_status ON credits (status, serial);
CREATE INDEX credits_by_sum ON credits (sum, booking_date, variable_symbol);
CREATE INDEX credits_by_task ON credits (task, booking_date, serial DESC) WHERE task IS NOT NULL;
CREATE INDEX credits_by_due_at ON credits (due_at) WHERE due_at IS NOT NULL;
CREATE INDEX undecided_reversals ON credits (sum) WHERE is_undecided_reversal;

-- The match keys and the sender of each credit, for reversals and for payments that come late.
CREATE TABLE credit_keys (
  key TEXT NOT NULL,
  booking_date TEXT NOT NULL,
  serial INTEGER NOT NULL,
  PRIMARY KEY (key, booking_date, serial)
) WITHOUT ROWID;

-- Which money pays what. With no amount, it is the whole credit.
CREATE TABLE allocations (
  credit_id TEXT NOT NULL,
  payment_id TEXT NOT NULL,
  position INTEGER NOT NULL,
  amount TEXT,
  currency TEXT,
  state TEXT NOT NULL,
  matched_by TEXT,
  settles_any_sum INTEGER NOT NULL,
  PRIMARY KEY (credit_id, payment_id)
) WITHOUT ROWID;
CREATE INDEX allocations_by_payment ON allocations (payment_id);

-- How many identical entries with no reference a running pass has met.
CREATE TABLE repeats (identity TEXT PRIMARY KEY, pass INTEGER NOT NULL, count INTEGER NOT NULL)
  WITHOUT ROWID;
