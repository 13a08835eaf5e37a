-- +goose Up
-- The day of the last login, counted from 1970 in UTC. NULL stands for use_recorded.since.
ALTER TABLE accounts ADD last_used INTEGER;
-- The names of the attributes that the last login brought, one a line. NULL is unknown.
ALTER TABLE accounts ADD supplies TEXT;

-- One row, which fedrig adds on its own clock: the day since which logins are recorded.
CREATE TABLE use_recorded (since INTEGER NOT NULL);
