using System.Text.RegularExpressions;
using ActorStorage.Cluster.Dashboard;
using ActorStorage.Emulation.Commands;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;

namespace ActorStorage.Cluster.Tests.Dashboard;

public class DashboardTests
{
    [Fact]
    public void Every_button_sends_a_line_of_the_command_language()
    {
        var page = File.ReadAllText(Repository.PathOf("src/ActorStorage.Cluster/Dashboard/Page/index.html"));

        var lines = Regex
            .Matches(page, "data-line=\"(.*?)\"")
            .Select(match => match.Groups[1].Value.Replace("NODES", "n1,n2"));

        Assert.Contains("crash n1,n2", lines);
        Assert.All(lines, line => Assert.True(CommandParser.Parse(line, new NodeNames(8, 1)) is Fault or VerifyFiles));
    }

    [Fact]
    public void A_flood_of_files_does_not_push_a_crash_off_the_timeline()
    {
        var recent = new RecentEvents();
        recent.Add(new TimedEvent(Duration.Zero, new NodeCrashed(new NodeId(2), 1)));

        for (var number = 1; number <= 1000; number++)
            recent.Add(new TimedEvent(new Duration(number), new FileDeleted($"{number}")));

        var lines = recent.Lines();
        Assert.Equal((201, "n2 crashes", "1000 is deleted"), (lines.Count, lines[0].Text, lines[^1].Text));
    }
}
