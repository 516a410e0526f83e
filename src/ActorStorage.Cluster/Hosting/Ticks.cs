using ActorStorage.Emulation.Scenarios;

namespace ActorStorage.Cluster.Hosting;

/// <summary>
/// Silence is counted in a process's own ticks and not on the clock, so that one that was starved or stopped does not
/// blame the others for the time that it missed.
/// </summary>
internal static class Ticks
{
    public static TimeSpan Tick { get; } = TimeSpan.FromMilliseconds(250);

    /// <summary>Long enough for many processes to start at once on a small, busy machine.</summary>
    public static TimeSpan StartUp { get; } = TimeSpan.FromMinutes(3);

    /// <summary>Rounded up, and capped so that callers can add and double tick counts without overflow.</summary>
    public static int TicksIn(TimeSpan time) => (int)Math.Min(int.MaxValue / 8, Math.Ceiling(time / Tick));

    /// <summary>
    /// The scenario's <c>network.detection</c>, which is real time whatever the speed, and at least a second.
    /// </summary>
    public static int DetectionTicks(Scenario scenario) =>
        TicksIn(TimeSpan.FromMilliseconds(Math.Clamp(scenario.Network.Detection.Milliseconds, 1000, uint.MaxValue)));
}
