package fault

func identityFaults() Set { return nil }
