-- +goose Up
CREATE TABLE short_lived (
    name    TEXT NOT NULL,
    -- A hash, since keys are secrets of any length.
    key     BYTEA NOT NULL,
    value   BYTEA NOT NULL,
    -- In microseconds since 1970, on fedrig's clock.
    expires BIGINT NOT NULL,
    turn    BIGINT GENERATED ALWAYS AS IDENTITY,
    PRIMARY KEY (name, key)
);

CREATE INDEX short_lived_by_age ON short_lived (name, expires, turn);
