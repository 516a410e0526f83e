namespace ActorStorage.Protocol.Nodes;

/// <summary>
/// When disks fail. For each life a node draws a unit exponential, and crashes when its cumulative hazard has risen by
/// that much. Ages are in hours.
/// </summary>
public interface ILifetimeModel
{
    /// <summary>Minus the logarithm of the chance that a new disk reaches this age.</summary>
    double CumulativeHazard(double ageHours);

    /// <summary>The inverse of <see cref="CumulativeHazard"/>; infinity for a disk that never fails.</summary>
    double AgeAt(double cumulativeHazard);

    /// <summary>How many times faster the disk ages, and slower it works, when this share of it is full.</summary>
    double Stress(double fill) => 1;

    /// <summary>The cumulative failure probability. Migration moves data toward the nodes where it is low.</summary>
    double Wear(double ageHours) => 1 - Math.Exp(-CumulativeHazard(ageHours));
}
