using ActorStorage.Emulation.Scenarios;
using ActorStorage.Protocol;
using Akka.Configuration;

namespace ActorStorage.Experiments.Papers.Committees;

/// <summary>
/// Recovery times that stand in for those that the paper leaves out, and the cells that they were fitted to.
/// </summary>
/// <param name="Hours">For each number of active nodes.</param>
/// <param name="Precision">To which each cell is estimated, unless that takes more than the most messages.</param>
internal sealed record Calibration(
    string Name,
    string Sharing,
    IReadOnlyDictionary<int, (double Rebuild, double Install)> Hours,
    int FittedSpares,
    int FittedLifetimeHours,
    double Precision,
    double MostMessages
)
{
    private static readonly Scenario Cluster = Scenario.Parse(Assertion.NotNull(BuiltInScenarios.Read("committees")));

    public static Calibration Read(Config inputs, string name)
    {
        var own = inputs.GetConfig("calibrations").GetConfig(name);
        var hours = own.GetDoubleList("rebuild-hours").Zip(own.GetDoubleList("install-hours"));
        return new(
            name,
            own.GetString("sharing"),
            inputs.GetIntList("table-3.active").Zip(hours).ToDictionary(),
            own.GetInt("fitted-spares"),
            own.GetInt("fitted-lifetime-hours"),
            own.GetDouble("precision"),
            own.GetDouble("most-messages")
        );
    }

    public bool IsFittedTo(Cell cell) => (cell.Spares, cell.LifetimeHours) == (FittedSpares, FittedLifetimeHours);

    /// <summary>Each cell has its own seed, so that their errors are independent.</summary>
    public Scenario ScenarioOf(Cell cell) =>
        Cluster.With(
            $"cluster.active={cell.Active}",
            $"cluster.spares={cell.Spares}",
            $"failures.lifetime={cell.LifetimeHours}h",
            $"failures.repair-time={cell.RepairHours}h",
            $"recovery.rebuild-time={Hours[cell.Active].Rebuild:0.###}h",
            $"recovery.install-time={Hours[cell.Active].Install:0.###}h",
            $"recovery.sharing={Sharing}",
            $"run.seed={cell.Active}{cell.Spares}{cell.LifetimeHours}{cell.RepairHours}"
        );
}
