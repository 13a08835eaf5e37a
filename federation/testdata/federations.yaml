format: 1
name: federations
parties:
  operator:
    title: Test Federation
    operator: {interfederate: neighbour}
  wayf:
    wayf: {federation: operator, remember: true}
  north:
    title: North University
    idp:
      member-of: operator
      scope: north.example
      generated: {username: 'north-{n}', password: test-password, attributes: {eduPersonPrincipalName: 'north-{n}@north.example'}}
  library:
    sp: {partner-of: operator, idp: wayf, request-attributes: {required: eduPersonPrincipalName}, privacy-policy: 'https://library.example/privacy'}
  wiki:
    sp: {member-of: operator, idp: wayf, lookup: mdq, request-attributes: {optional: mail}}
  college-{p}:
    count: 3
    title: College {p}
    idp:
      member-of: operator
      lookup: mdq
      scope: college-{p}.example
      generated: {username: 'college-{p}-{n}', password: test-password, attributes: {eduPersonPrincipalName: 'user-{n}@college-{p}.example'}}
  service-{p}:
    count: 2
    title: Service {p}
    sp: {member-of: operator, idp: wayf, request-attributes: {required: eduPersonPrincipalName}}

  neighbour:
    title: Neighbour Federation
    operator: {interfederate: operator, key: ecdsa}
  abroad:
    title: Överby University
    idp:
      member-of: neighbour
      key: ecdsa
      scope: overby.example
      generated: {username: 'overby-{n}', password: test-password, attributes: {eduPersonPrincipalName: 'overby-{n}@overby.example'}}
  archive:
    sp: {member-of: neighbour, key: ecdsa}
