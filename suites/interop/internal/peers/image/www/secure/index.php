<?php
// The protected page of the SPs and mod_auth_openidc: what each hands to its application, as "name: value." lines.
$names = [
    'uid' => 'urn:oid:0.9.2342.19200300.100.1.1',
    'mail' => 'urn:oid:0.9.2342.19200300.100.1.3',
    'displayName' => 'urn:oid:2.16.840.1.113730.3.1.241',
    'eppn' => 'urn:oid:1.3.6.1.4.1.5923.1.1.1.6',
    'affiliation' => 'urn:oid:1.3.6.1.4.1.5923.1.1.1.9',
    'loa' => 'urn:fedrig:attribute:loa',
];
if (str_starts_with(getenv('PEER'), 'simplesamlphp')) {
    require '/usr/share/simplesamlphp/lib/_autoload.php';
    $source = new SimpleSAML\Auth\Simple('saml');
    $source->requireAuth();
    $facts = [
        'NameID' => $source->getAuthData('saml:sp:NameID')?->getValue(),
        'context' => $source->getAuthData('saml:sp:AuthnContext'),
    ];
    foreach ($names as $name => $uri) {
        $facts[$name] = implode(';', $source->getAttributes()[$uri] ?? []);
    }
} elseif (getenv('PEER') === 'openidc-client') {
    foreach (['iss', 'aud', 'sub', 'name', 'email'] as $name) {
        $facts[$name] = $_SERVER["OIDC_CLAIM_$name"] ?? '';
    }
    $facts['userinfo'] = json_decode($_SERVER['OIDC_userinfo_json'] ?? '{}')->email ?? '';
} else {
    $facts = [
        'NameID' => $_SERVER['MELLON_NAME_ID'] ?? $_SERVER['name-id'] ?? '',
        'context' => $_SERVER['Shib-AuthnContext-Class'] ?? '',
    ];
    foreach ($names as $name => $uri) {
        $facts[$name] = $_SERVER[$name] ?? '';
    }
}

header('Cache-Control: no-store');
echo "<h1>The protected page</h1>\n";
foreach (array_filter($facts) as $name => $value) {
    echo '<p>', $name, ': ', htmlspecialchars($value), ".</p>\n";
}
