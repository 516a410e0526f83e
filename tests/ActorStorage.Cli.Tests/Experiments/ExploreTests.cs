namespace ActorStorage.Cli.Tests.Experiments;

public class ExploreTests
{
    [Theory]
    [InlineData(20, "--seeds", "20")]
    [InlineData(5, "racks", "--seeds", "5", "--engine", "actors")]
    [InlineData(1, "three-crashes", "--as-written")]
    public async Task A_search_reports_its_runs_and_what_they_reached(int runs, params string[] args)
    {
        var json = (await Tool.Run(["explore", .. args, "--json"])).Succeeded().Json;

        Assert.Equal((runs, 0), (json.GetProperty("runs").GetInt32(), json.GetProperty("violations").GetInt32()));
        Assert.InRange(json.GetProperty("paths").GetProperty("spare takes a place").GetInt32(), 1, runs);
    }

    [Fact]
    public async Task One_run_as_written_takes_no_seeds() =>
        Assert.Equal(2, (await Tool.Run("explore", "--as-written", "--seeds", "3")).ExitCode);
}
