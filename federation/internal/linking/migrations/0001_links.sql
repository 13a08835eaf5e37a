-- +goose Up
-- Accounts with the same entry are one user's. Nothing here says who that is.
CREATE TABLE linking_accounts (
    id            TEXT PRIMARY KEY,
    entry         TEXT NOT NULL,
    position      INTEGER NOT NULL,
    idp_entity_id TEXT NOT NULL,
    persistent_id TEXT NOT NULL,
    -- The level of assurance of the login that linked the account.
    loa           TEXT NOT NULL,
    nickname      TEXT NOT NULL,
    UNIQUE (idp_entity_id, persistent_id)
);
CREATE INDEX linking_accounts_entry ON linking_accounts (entry, position);

-- The link release policy. A site is an entity ID, or * for any.
CREATE TABLE linking_rules (
    account  TEXT NOT NULL REFERENCES linking_accounts (id) ON DELETE CASCADE,
    site     TEXT NOT NULL,
    released BOOLEAN NOT NULL,
    PRIMARY KEY (account, site)
);
