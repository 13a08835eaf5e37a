# yaml-language-server: $schema=schema/plan.json
#
# A load plan. To run it alone, or with other numbers:
#   fedrig load plan.yaml --out report
#   fedrig load plan.yaml --rate 50 --duration 30s
format: 1
scenario: scenario.yaml

users: [1, 10] # one measurement for each number of concurrent users
rounds: 3 # the journeys that each of them makes

# The run fails if a journey does. To set other limits:
# thresholds: {p99: 2s, error-rate: 1%}

# Journeys have the steps of a trial. {n} is the user's number.
journeys:
  wiki-login:
    - visit: wiki
    - login: user-{n}
    - task: wiki
      outcome: granted
