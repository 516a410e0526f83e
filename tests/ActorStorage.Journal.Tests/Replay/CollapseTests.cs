using ActorStorage.Emulation.Scenarios;
using ActorStorage.Journal.Replay;
using ActorStorage.Protocol.Events;

namespace ActorStorage.Journal.Tests.Replay;

public class CollapseTests
{
    private const string Slow = """
        cluster { active = 5, spares = 4 }
        failures { model = none, repair-time = never }
        recovery { rebuild-time = 24h, install-time = 10h }
        run.sample-files = 2
        """;

    [Fact]
    public async Task Lost_data_is_put_down_to_the_crashes_that_were_not_made_good_in_their_order()
    {
        var collapse = await ExplainAsync(
            "",
            "crash n1",
            "advance 100h",
            "crash n4",
            "advance 1h",
            "crash n6",
            "advance 1h",
            "crash n2",
            "advance 1h"
        );

        Assert.Equal(
            [(100, "n4"), (101, "n6"), (102, "n2")],
            collapse.Crashes.Select(failure => (failure.AtHours, failure.Node))
        );
        Assert.Equal((CollapseCause.DataLost, "B0", 2), (collapse.Cause, collapse.Committee, collapse.FilesLost));
        Assert.Equal(["n6", "n2", "n3", "n4", "n5"], collapse.Members);
    }

    [Fact]
    public async Task A_spare_that_crashed_in_mid_install_is_part_of_the_explanation()
    {
        var collapse = await ExplainAsync(
            "",
            "crash n1",
            "advance 25h",
            "crash n6",
            "advance 1h",
            "crash n2 n3",
            "advance 1h"
        );

        Assert.Equal(["n1", "n6", "n2", "n3"], collapse.Crashes.Select(failure => failure.Node));
        Assert.Equal("crashes while it installs the data of place 0", collapse.Crashes[1].Effect);
    }

    [Fact]
    public async Task The_lack_of_a_spare_is_put_down_to_every_node_that_is_still_down()
    {
        var collapse = await ExplainAsync(
            "cluster.spares = 2",
            "crash n7",
            "advance 1h",
            "crash n1",
            "advance 100h",
            "crash n3",
            "advance 100h"
        );

        Assert.Equal((CollapseCause.NoSpare, 0), (collapse.Cause, collapse.FilesLost));
        Assert.Equal(["n7", "n1", "n3"], collapse.Crashes.Select(failure => failure.Node));
        Assert.StartsWith("the data of n3 was rebuilt", collapse.Explanation);
    }

    [Fact]
    public async Task A_file_lost_to_corruption_is_named()
    {
        var collapse = await ExplainAsync("", "corrupt n1,n2 samples/2", "crash n3", "advance 100h");

        Assert.Equal(["samples/2"], collapse.LostFiles);
        Assert.Contains("too many pieces of samples/2 were corrupt", collapse.Explanation);
    }

    [Fact]
    public async Task A_run_that_survives_has_no_explanation() =>
        Assert.Null(await ExplainAsync("", "crash n1 n2", "advance 100h"));

    private static async Task<CollapseExplanation> ExplainAsync(string hocon, params string[] lines)
    {
        using var journal = new TestJournal(DatabaseKind.SQLite);
        return CollapseAnalyzer.Of(
            await JournalledConsole.RunAsync(journal.Database, Scenario.Parse($"{Slow}\n{hocon}"), lines)
        );
    }
}
