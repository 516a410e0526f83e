namespace ActorStorage.Protocol.Nodes;

/// <summary>
/// One life of one disk. While the fill is constant, so is the stress, and the wear equation is solved exactly by
/// letting the age run that many times faster than the clock.
/// </summary>
internal struct Aging(ILifetimeModel model, double ageHours, double fatalHazard, Duration now, double fill)
{
    private readonly double _fatalAge = model.AgeAt(fatalHazard);
    private double _ageHours = ageHours;
    private Duration _since = now;

    public double Stress { get; private set; } = model.Stress(fill);

    public readonly double AgeAt(Duration moment) => _ageHours + (Math.Max(0, (moment - _since).Hours) * Stress);

    public readonly Duration TimeLeft(Duration moment) =>
        Duration.FromHours(Math.Max(0, _fatalAge - AgeAt(moment)) / Stress);

    /// <summary>The crash was due well before this moment, while the node's process stood still.</summary>
    public readonly bool IsOverdue(Duration moment) => AgeAt(moment - Duration.FromSeconds(1)) > _fatalAge;

    public readonly double WearAt(Duration moment) => model.Wear(AgeAt(moment));

    /// <summary>The hazard that builds up between two moments if the fill stays as it is.</summary>
    public readonly double HazardBetween(Duration from, Duration to) =>
        model.CumulativeHazard(AgeAt(to)) - model.CumulativeHazard(AgeAt(from));

    /// <returns>Whether the crash has to be planned again.</returns>
    public bool ChangeFill(Duration moment, double newFill)
    {
        var stress = model.Stress(newFill);
        if (stress == Stress)
            return false;
        _ageHours = AgeAt(moment);
        _since = moment;
        Stress = stress;
        return true;
    }
}
