using ActorStorage.Experiments.Papers.Committees;
using Akka.Configuration;

namespace ActorStorage.Experiments.Tests.Papers;

public sealed class CommitteesPaperTests
{
    private static readonly Config Inputs = new CommitteesPaper().ReadInputs();
    private static readonly OrderedDictionary<Cell, double> Published = Cell.ReadPublished(Inputs);

    [Fact]
    public void The_published_table_has_its_extremes_in_the_cells_of_figures_4_and_5()
    {
        Assert.Equal(81, Published.Count);
        Assert.Equal(
            KeyValuePair.Create(Cell.Read(Inputs.GetConfig("figure-4")), 4981.6),
            Published.MaxBy(cell => cell.Value)
        );
        Assert.Equal(
            KeyValuePair.Create(Cell.Read(Inputs.GetConfig("figure-5")), 8.85),
            Published.MinBy(cell => cell.Value)
        );
    }

    [Fact]
    public void The_findings_tell_the_published_table_from_one_that_contradicts_them()
    {
        var contrary = Published.Keys.ToDictionary(
            cell => cell,
            cell => (double)cell.Active * cell.Spares / cell.RepairHours
        );

        // With one spare, long lives and slow repairs, the paper's own table has five actives ahead of six.
        Assert.Equal(["26 of 27", "27 of 27", "9 of 9", "18 of 18"], Counts(Published));
        Assert.Equal(["0 of 27", "0 of 27", "0 of 9", "0 of 18"], Counts(contrary));

        static IEnumerable<string> Counts(IReadOnlyDictionary<Cell, double> years) =>
            Finding.All.Select(finding => finding.TestOn(years).Split(" (")[0]);
    }

    [Fact]
    public void Calibrated_on_nine_cells_the_protocol_gives_the_other_72()
    {
        var table = ComputedTable.Of(
            Calibration.Read(Inputs, "by-size") with
            {
                Precision = 0.1,
            },
            Published,
            PaperProgress.Quiet(1)
        );

        Assert.Equal(72, table.Unfitted.Count());
        Assert.InRange(table.MedianError, 0, 0.08);
        Assert.InRange(table.ErrorOf(table.Worst), -0.25, 0.25);
    }

    [Fact]
    public void Only_migration_makes_migration_traffic()
    {
        var experiment = new MigrationExperiment(
            ConfigurationFactory
                .ParseString("traffic-trials = 20, mission-years = 0.5")
                .WithFallback(Inputs.GetConfig("migration"))
        );
        var off = experiment.Run(0.5, 0, 0.5, PaperProgress.Quiet(1));
        var on = experiment.Run(0.5, 1000, 0.5, PaperProgress.Quiet(1));

        Assert.Equal(0, off.Migrated);
        // The three old disks hold 6 TB.
        Assert.InRange(on.Migrated, 0.1, 6);
    }

    [Fact]
    public void An_interruption_gives_no_report() =>
        Assert.ThrowsAny<OperationCanceledException>(() =>
            new CommitteesPaper().Reproduce(_ => { }, new CancellationToken(true))
        );
}
