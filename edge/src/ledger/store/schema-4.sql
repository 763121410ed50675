-- An earlier release ignores these tables and forgets that they were made, so they may exist.

-- The payments and refunds that were last found to disagree with the ledger.
CREATE TABLE IF NOT EXISTS disagreements (
  payment_id TEXT NOT NULL,
  -- Empty where the disagreement is about no credit.
  credit_id TEXT NOT NULL,
  PRIMARY KEY (payment_id, credit_id)
) WITHOUT ROWID;

-- The id after which the next audit goes on. With no row, it starts at the first.
CREATE TABLE IF NOT EXISTS audit_cursor (id TEXT PRIMARY KEY) WITHOUT ROWID;
