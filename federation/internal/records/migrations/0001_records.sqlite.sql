-- +goose Up
-- Times are microseconds since 1970, and attributes are JSON.
CREATE TABLE consents (
    party      TEXT NOT NULL,
    username   TEXT NOT NULL,
    sp         TEXT NOT NULL,
    title      TEXT NOT NULL,
    given      INTEGER NOT NULL,
    identifier BOOLEAN NOT NULL,
    attributes TEXT NOT NULL,
    PRIMARY KEY (party, username, sp)
);

CREATE TABLE trail (
    position   INTEGER PRIMARY KEY,
    party      TEXT NOT NULL,
    at         INTEGER NOT NULL,
    username   TEXT NOT NULL,
    name_id    TEXT NOT NULL,
    peer       TEXT NOT NULL,
    level      TEXT NOT NULL,
    outcome    TEXT NOT NULL,
    reason     TEXT NOT NULL,
    attributes TEXT NOT NULL
);
CREATE INDEX trail_by_party ON trail (party, position);

-- A username stays here after its holder has left.
CREATE TABLE usernames (
    party    TEXT NOT NULL,
    username TEXT NOT NULL,
    person   TEXT NOT NULL,
    PRIMARY KEY (party, username)
);

CREATE TABLE uploads (
    party    TEXT NOT NULL,
    registry TEXT NOT NULL,
    replaces TEXT NOT NULL,
    content  BLOB NOT NULL,
    PRIMARY KEY (party, registry)
);
