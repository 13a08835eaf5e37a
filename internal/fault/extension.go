package fault

func extensionFaults() Set { return nil }
