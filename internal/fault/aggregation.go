package fault

func aggregationFaults() Set { return nil }
