package fault

func operatorFaults() Set { return nil }
