using ActorStorage.Emulation.Scenarios;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Emulation.Tests.Lifetimes;

/// <summary>
/// Kolmogorov-Smirnov tests of when node actors crash, against closed forms that are written out here.
/// </summary>
public class LifetimeTests
{
    private const int Nodes = 2000;
    private const string Wear = "failures { model = wear, wear { p0 = 2%, rate = 0.8, m = 0.5 } }";

    // The 1% point of Kolmogorov's distribution.
    private static readonly double CriticalDistance = 1.628 / Math.Sqrt(Nodes);

    [Theory]
    [InlineData(0.3)]
    [InlineData(0.83)]
    [InlineData(1)]
    public void Worn_disks_crash_by_the_closed_form_of_their_fill(double fill) =>
        AssertFollows(years => Worn(years * Stress(fill)), Lifetimes($"{Wear}, cluster.fill = {fill}"));

    [Fact]
    public void A_change_of_fill_in_mid_life_changes_the_pace_from_then_on()
    {
        var lifetimes = Lifetimes($"{Wear}, cluster.fill = 0.3", fillAfterThreeYears: 0.95);

        AssertFollows(
            years => Worn((Math.Min(years, 3) * Stress(0.3)) + (Math.Max(0, years - 3) * Stress(0.95))),
            lifetimes
        );
        Assert.True(Distance(years => Worn(years * Stress(0.3)), lifetimes) > 3 * CriticalDistance);
    }

    [Fact]
    public void A_disk_that_starts_old_has_survived_so_far() =>
        AssertFollows(
            years => (Worn(4 + years) - Worn(4)) / (1 - Worn(4)),
            Lifetimes($"{Wear}, failures.age = 4y, cluster.fill = 0")
        );

    [Fact]
    public void Exponential_lifetimes_have_the_stated_failure_rate() =>
        AssertFollows(years => 1 - Math.Exp(-0.2 * years), Lifetimes("failures.afr = 20%"));

    [Fact]
    public void Weibull_lifetimes_have_the_stated_mean_and_shape() =>
        AssertFollows(
            years => 1 - Math.Exp(-Math.PI / 4 * Math.Pow(years / 3, 2)),
            Lifetimes("failures { model = weibull, lifetime = 3y, shape = 2 }")
        );

    private static double Stress(double fill) => 1 / (1 - (0.5 / (1 + (1e9 * Math.Exp(-25 * fill)))));

    // The chance of a crash by this worn age, for a disk that was alive at the start.
    private static double Worn(double years) => ((1 / (1 + (49 * Math.Exp(-0.8 * years)))) - 0.02) / 0.98;

    private static void AssertFollows(Func<double, double> law, List<double> lifetimes) =>
        Assert.InRange(Distance(law, lifetimes), 0, CriticalDistance);

    private static double Distance(Func<double, double> law, List<double> sorted) =>
        sorted
            .Select((years, rank) => Math.Max(law(years) - ((double)rank / Nodes), ((rank + 1.0) / Nodes) - law(years)))
            .Max();

    private static List<double> Lifetimes(string settings, double? fillAfterThreeYears = null)
    {
        var scenario = Scenario.Parse($"cluster {{ active = {Nodes}, spares = 0, scheme = groups }}\n{settings}");
        using var simulation = new Simulation(
            scenario.Protocol,
            scenario.Network,
            new SimulationOptions(Engine.Actors)
        );
        var lifetimes = new List<double>();
        // The supernode hears of no crash, so each node lives its first life undisturbed, and is then stopped.
        simulation.Intercept = delivery =>
        {
            if (delivery.Message is not Crash)
                return false;
            lifetimes.Add(simulation.Now.Hours / Duration.HoursPerYear);
            simulation.Tell(delivery.From, new Collapse());
            return true;
        };
        simulation.Start();
        simulation.RunUntil(Duration.FromYears(3));
        foreach (var node in fillAfterThreeYears is null ? [] : simulation.Machines.Nodes)
        {
            var manifest = Manifest.Nothing with { ModelledBytes = (long)(fillAfterThreeYears * 100e9) };
            simulation.Tell(node, new Reconcile(long.MaxValue, Life: 0) { Manifest = manifest });
        }
        simulation.RunUntil(Duration.Never);
        Assert.Equal(Nodes, lifetimes.Count);
        return lifetimes;
    }
}
