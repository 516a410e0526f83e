namespace ActorStorage.Cli.Tests.Experiments;

public sealed class PaperTests
{
    [Fact]
    public async Task Both_threshold_tables_match_to_the_printed_digits()
    {
        using var folder = new TempFolder();
        var result = (await Tool.Run("paper", "threshold", "--out", folder.Root)).Succeeded();
        Assert.Contains("21 of 21 values match", result.Output);
        Assert.Contains("15 of 15 values match", result.Output);
        Assert.Contains("50,10,2.29e-73,2.294e-73,+0.16%,yes", File.ReadAllLines(folder["table-2.csv"]));
        Assert.Equal(5, File.ReadAllText(folder["report.html"]).Split("<svg").Length - 1);
    }

    [Fact]
    public async Task The_wear_paper_has_its_published_fill()
    {
        var findings = (await Tool.Run("paper", "wear", "--json")).Succeeded().Json.GetProperty("tables")[0];
        Assert.Equal(
            ["98.8", "98.8", "0"],
            findings.GetProperty("rows")[0].EnumerateArray().Skip(1).Select(cell => cell.GetString())
        );
    }

    [Fact]
    public async Task An_unknown_paper_is_answered_with_the_known_ones()
    {
        var result = await Tool.Run("paper", "raft");
        Assert.Equal(2, result.ExitCode);
        Assert.Contains("committees, wear, threshold", result.Error);
    }
}
