using ActorStorage.Protocol;

namespace ActorStorage.Experiments.Estimation.Sources;

/// <summary>What a failure that is still in effect takes away.</summary>
internal enum Effect
{
    /// <summary>A dispersal of the zone.</summary>
    Outage,

    /// <summary>A node from the pool of spares.</summary>
    Shortage,
}

/// <summary>
/// A law for one planted failure: its age at the deadline, and its marks. Against natural marks, its density
/// for each hour of age must be <see cref="Shape"/> / <see cref="Mass"/>.
/// </summary>
internal abstract record Kernel(IFailureSource Source, Effect Effect, Scope Scope)
{
    /// <summary>A first guess at its share among the kernels of its effect. The pilot corrects it.</summary>
    public double Guess { get; init; }

    /// <summary>The same for an outage that comes when the spares have run out.</summary>
    public double GuessWithoutSpares { get; init; }

    /// <summary>The density of a failure with this age and these marks, before it is divided by the mass.</summary>
    public abstract double Shape(double ageHours, Marks marks, double spanHours);

    /// <summary>The integral, over the ages that <see cref="Draw"/> can give, of the mean shape.</summary>
    /// <param name="spanHours">The time from the history's start to the deadline.</param>
    public abstract double Mass(double spanHours);

    /// <returns>An age may exceed the span. The sample then counts as one without a loss.</returns>
    public abstract (double AgeHours, Marks Marks) Draw(double spanHours, SeededRandom random);
}
