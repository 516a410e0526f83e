using System.Text.Json;

namespace ActorStorage.Cli.Tests.Mathematics;

public sealed class WearTests : TableCommandTests
{
    private const string Header = "p0,q0,k,m,A,s\n";
    private const string TwoNodes = Header + "0.1,0.4,0.5,0.3,1e4,4000\n0.3,0.9,0.5,0.3,1e4,4000\n";

    [Fact]
    public async Task The_two_node_example_matches_two_other_integrators()
    {
        var point = (await Json("wear FILE --rate 15 --at 1,10", TwoNodes)).GetProperty("points")[1];
        Assert.Equal(10, point.GetProperty("t").GetDouble());
        Assert.Equal([0.988457, 0.311543], Rounded(point, "q"));
        Assert.Equal([0.992936, 0.998159], Rounded(point, "p"));
    }

    [Fact]
    public async Task Links_capacities_and_warranties_are_read_by_name()
    {
        const string Nodes =
            "name,capacity,warranty,p0,q0,m,A,s\n"
            + "new,2,5,0.01,0.5,0,1,0\nold,1,1,0.2,0.5,0,1,0\napart,1,5,0.1,0.5,0,1,0";
        var links = Folder.Write("links.csv", "from,to\nOLD,new");
        var point = (await Json("wear FILE --rate 1000 --at 5", Nodes, "--links", links)).GetProperty("points")[0];
        Assert.Equal([0.75, 0, 0.5], Rounded(point, "q"));
        Assert.Equal(0.5, Rounded(point, "p")[0]);
    }

    [Fact]
    public async Task Csv_has_a_row_for_each_node_and_time_and_plots_go_to_their_folder()
    {
        var result = (await Run("wear FILE --rate 15 --at 0,1 --csv", TwoNodes, "--out", Folder["plots"])).Succeeded();
        var lines = result.Output.TrimEnd().Split(Environment.NewLine);
        Assert.Equal((5, "t,node,q,p,speed,transfer,net_transfer"), (lines.Length, lines[0]));
        Assert.StartsWith("1,2,0.78613", lines[4]);
        Assert.Equal(4, Directory.GetFiles(Folder["plots"], "*.svg").Length);
    }

    [Theory]
    [InlineData(
        "--rate 1 --at 1",
        Header + "0.1,1.2,0.5,0.3,1e4,4000",
        "line 2, column 'q0': the value must be from 0 to 1"
    )]
    [InlineData("--rate 1 --at 1", Header + "0.1,0.2,0.5,1,1e4,4000", "column 'm'")]
    [InlineData("--rate 1 --at 1", "p0,q0,k\n0.1,0.2,0.5", "no column 'm'")]
    [InlineData("--rate 1 --at 1,-2", TwoNodes, "--at: a time must be")]
    [InlineData("--rate -1 --at 1", TwoNodes, "--rate must be")]
    public Task Bad_input_is_refused(string flags, string table, string message) =>
        AssertRefused("wear FILE " + flags, table, message);

    private static double[] Rounded(JsonElement point, string field) =>
        [.. point.GetProperty(field).EnumerateArray().Select(value => Math.Round(value.GetDouble(), 6))];
}
