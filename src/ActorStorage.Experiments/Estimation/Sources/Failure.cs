using System.Runtime.CompilerServices;
using ActorStorage.Protocol;

namespace ActorStorage.Experiments.Estimation.Sources;

/// <summary>The targets among which a planted failure picks one.</summary>
internal enum Scope
{
    /// <summary>The holders of the places in the history's zone.</summary>
    Zone,

    /// <summary>The spares that are storing a lost place's contents.</summary>
    Installers,

    /// <summary>The nodes that are up and hold no place.</summary>
    Spares,

    /// <summary>All nodes that are up.</summary>
    Fleet,

    /// <summary>The fleet while fewer nodes are under repair than there are spares, and the zone after that.</summary>
    FleetThenZone,
}

/// <summary>One number for each <see cref="Scope"/>, held without an allocation.</summary>
[InlineArray((int)Scope.FleetThenZone + 1)]
internal struct ByScope
{
    private double _first;
}

/// <summary>
/// The durations that follow a failure, each as a multiple of its mean: in nature, a unit exponential.
/// </summary>
/// <param name="Return">
/// The install that the node begins on its return from repair, if a place is waiting for it.
/// </param>
internal readonly record struct Marks(double Rebuild = 0, double Install = 0, double Repair = 0, double Return = 0)
{
    public double Sum => Rebuild + Install + Repair + Return;

    public double Max => Math.Max(Math.Max(Rebuild, Install), Math.Max(Repair, Return));

    public static Marks Draw(SeededRandom random) =>
        new(random.NextExponential(), random.NextExponential(), random.NextExponential(), random.NextExponential());

    public double Dot(Marks other) =>
        (Rebuild * other.Rebuild) + (Install * other.Install) + (Repair * other.Repair) + (Return * other.Return);
}

/// <summary>One failure in a history.</summary>
internal sealed class Failure(IFailureSource source, Duration at, NodeId node, Marks marks)
{
    public const int NoPlace = -1;

    public IFailureSource Source => source;

    public Duration At => at;

    public NodeId Node => node;

    public Marks Marks => marks;

    /// <summary>False for one that a timed fault caused.</summary>
    public required bool ByChance { get; init; }

    /// <summary>The place that the node held or was installing.</summary>
    public required int Place { get; init; }

    public required bool HeldPlace { get; init; }

    public required Duration RepairedAt { get; init; }

    /// <summary>
    /// For each scope, the chance that the injector would pick this target, over the target's natural rate of failure
    /// for each hour. It is zero for a scope that does not hold the target.
    /// </summary>
    public ByScope PickOverRate { get; init; }

    /// <summary>It came by chance, to a target that the injector could have picked from the scope.</summary>
    public bool IsIn(Scope scope) => PickOverRate[(int)scope] > 0;

    public double HoursBefore(Duration moment) => (moment - at).Hours;
}
