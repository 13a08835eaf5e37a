package fault

func mappingFaults() Set { return nil }
