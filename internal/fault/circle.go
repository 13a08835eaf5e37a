package fault

func circleFaults() Set { return nil }
