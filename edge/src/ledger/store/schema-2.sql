-- Each source's own id of each credit. A source shows a credit once, so two entries that look alike
-- in one source are two credits, and the same two in another source are no more.
CREATE TABLE source_entries (
  source TEXT NOT NULL,
  id TEXT NOT NULL,
  booking_date TEXT NOT NULL,
  credit_id TEXT NOT NULL,
  PRIMARY KEY (source, id)
) WITHOUT ROWID;
CREATE UNIQUE INDEX source_entries_by_credit ON source_entries (credit_id, source);
INSERT INTO source_entries SELECT 'citfin', id, booking_date, id FROM credits;

-- Each uploaded file, and each reading of Fio that had something new.
CREATE TABLE imports (id TEXT PRIMARY KEY, record TEXT NOT NULL) WITHOUT ROWID;

-- Their entries, until they are filed.
CREATE TABLE imported_entries (
  import_id TEXT NOT NULL,
  -- Set once no credit has been found that is exactly like it.
  is_deferred INTEGER NOT NULL,
  booking_date TEXT NOT NULL,
  position INTEGER NOT NULL,
  record TEXT NOT NULL
);
CREATE INDEX imported_entries_in_order
  ON imported_entries (import_id, is_deferred, booking_date, position DESC);

-- The payments and refunds whose code somebody has before them.
CREATE TABLE awaited (id TEXT PRIMARY KEY, account TEXT NOT NULL, until INTEGER NOT NULL)
  WITHOUT ROWID;
