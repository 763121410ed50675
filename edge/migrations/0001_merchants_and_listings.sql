-- `record` is JSON with its own format version. It holds digests of keys, never keys.
CREATE TABLE merchants (
  id TEXT PRIMARY KEY,
  record TEXT NOT NULL
);

-- Copies of what the Durable Objects hold, fed from their outboxes, so that it can be listed.
CREATE TABLE listings (
  id TEXT PRIMARY KEY,
  collection TEXT NOT NULL,
  merchant_id TEXT NOT NULL,
  version INTEGER NOT NULL,
  created_at INTEGER NOT NULL,
  status TEXT NOT NULL,
  reference TEXT,
  resource TEXT NOT NULL,
  -- How a credit finds a payment, and what the matcher needs to know of it, as JSON.
  match_key TEXT,
  candidate TEXT
);
CREATE INDEX listings_by_date ON listings (merchant_id, collection, created_at, id);
CREATE INDEX listings_by_status ON listings (merchant_id, collection, status, created_at, id);
CREATE INDEX listings_by_reference ON listings (merchant_id, collection, reference, created_at, id)
  WHERE reference IS NOT NULL;
CREATE INDEX listings_by_match_key ON listings (merchant_id, match_key);

-- One row: how many numbers have been handed out for variable symbols.
CREATE TABLE serials (issued INTEGER NOT NULL);
INSERT INTO serials VALUES (0);
