-- Each object's record and alarm. Its own tables, if it has any, are named "<id>.<table>".
CREATE TABLE objects (id TEXT NOT NULL UNIQUE, alarm_at INTEGER, record TEXT NOT NULL);
CREATE INDEX objects_by_alarm ON objects (alarm_at) WHERE alarm_at IS NOT NULL;

CREATE TABLE merchants (id TEXT PRIMARY KEY, record TEXT NOT NULL);

-- The few values that the server keeps for itself.
CREATE TABLE properties (name TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
