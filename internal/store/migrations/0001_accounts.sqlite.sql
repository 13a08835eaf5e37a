-- +goose Up
CREATE TABLE accounts (
    position      INTEGER PRIMARY KEY,
    id            TEXT NOT NULL UNIQUE,
    -- Accounts with the same internal ID are linked.
    internal_id   TEXT NOT NULL,
    persistent_id TEXT NOT NULL,
    idp_entity_id TEXT NOT NULL,
    loa           TEXT NOT NULL,
    nickname      TEXT NOT NULL,
    UNIQUE (persistent_id, idp_entity_id),
    UNIQUE (internal_id, id)
) STRICT;

-- A DN follows its home account from set to set, and goes when that is removed.
CREATE TABLE home_dns (
    internal_id TEXT PRIMARY KEY,
    account_id  TEXT NOT NULL,
    dn          TEXT NOT NULL,
    FOREIGN KEY (internal_id, account_id) REFERENCES accounts (internal_id, id)
        ON UPDATE CASCADE ON DELETE CASCADE
) STRICT;
