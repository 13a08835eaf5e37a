# yaml-language-server: $schema=schema/trial.json
#
# A scripted user. To run it alone, with a screenshot of each step:
#   fedrig trial trial.yaml --out report
format: 1
name: student
title: A student opens the wiki, but not the payroll
scenario: scenario.yaml

# Each step has one verb: visit, choose, click, login, fill, download, expect, expect-not or task.
steps:
  - visit: wiki
  - login: test-student # the password comes from the scenario
  - task: wiki # a line in the report
    outcome: granted
  - expect: Test Student

  # The payroll asks for level 3, which no login here reaches.
  - visit: payroll
  - task: payroll
    outcome: denied
