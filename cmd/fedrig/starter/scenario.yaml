# yaml-language-server: $schema=schema/scenario.json
#
# A federation of one IdP, a proxy and two sites. Change it into yours.
#   fedrig run scenario.yaml    runs what is under `run`, and writes a report
#   fedrig up scenario.yaml     serves it, for you to try in a browser
format: 1
# The name is part of the entity IDs, and names the folder of this federation's keys.
name: my-federation
title: My federation

# Each party has a name, which is its address, and the settings of one role.
parties:
  university:
    title: Test University
    idp:
      scope: university.example
      level: 2 # the level of assurance of its logins, from 1 to 4
      users:
        - username: test-student
          password: test-password
          attributes:
            displayName: Test Student
            mail: test-student@university.example
            eduPersonScopedAffiliation: [member@university.example, student@university.example]
      # Any number of users, for load: user-1, user-2 and so on.
      generated:
        username: user-{n}
        password: test-password
        attributes:
          displayName: Test User {n}

  proxy:
    title: Test Proxy
    proxy:
      logins: [university] # the providers on its chooser
      release: # the attributes that each site gets
        wiki: [displayName, eduPersonScopedAffiliation]

  wiki:
    title: Test Wiki
    sp:
      level: 1 # the least level that it asks for

  payroll:
    title: Test Payroll
    sp:
      level: 3

# To bring in your own SP or IdP, name its metadata, as a file or URL:
# trust:
#   - my-sp.xml

# To break a party on purpose, name a fault. `fedrig faults` lists them.
# faults: [proxy.no-step-up]

run:
  trials: [trial.yaml]
  load:
    plan: plan.yaml
