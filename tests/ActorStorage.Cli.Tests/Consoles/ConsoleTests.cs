using System.Text;
using ActorStorage.Cli.Consoles;
using ActorStorage.Emulation.Commands;

namespace ActorStorage.Cli.Tests.Consoles;

public sealed class ConsoleTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Status_shows_at_once_what_a_fault_has_done()
    {
        var json = (await Run("crash n2", "status")).Succeeded().Json;

        Assert.Equal((1, 0), (json.GetProperty("recovering").GetInt32(), json.GetProperty("recoveries").GetInt32()));
        Assert.Equal("crashed", json.GetProperty("nodes")[1].GetProperty("state").GetString());
        Assert.Equal("ok", json.GetProperty("results")[0].GetProperty("result").GetString());
    }

    [Fact]
    public async Task A_local_file_survives_two_crashes()
    {
        var source = _folder.Write("my file", SampleBytes.Of(100_000));

        (
            await Run(
                $"put \"{source}\" ../x",
                "crash n1 n2",
                "until recovered",
                "crash n3 n4",
                $"get ../x {_folder["back"]}"
            )
        ).Succeeded();

        Assert.Equal(File.ReadAllBytes(source), File.ReadAllBytes(_folder["back"]));
    }

    [Fact]
    public async Task A_typo_anywhere_in_a_script_stops_all_of_it()
    {
        var result = await Run("write a 1kB", $"get a {_folder["early"]}", "crsh n2");

        Assert.Equal(
            (2, "error: command 3: unknown command 'crsh'; did you mean 'crash'?\n"),
            (result.ExitCode, result.Error)
        );
        Assert.False(File.Exists(_folder["early"]));
    }

    [Fact]
    public async Task A_script_may_name_the_spares_that_it_adds() =>
        Assert.Equal(
            1,
            (await Run("add-spare", "advance 1h", "crash n9", "status"))
                .Succeeded()
                .Json.GetProperty("crashes")
                .GetInt32()
        );

    [Fact]
    public async Task Verify_exits_with_1_when_a_file_is_lost()
    {
        var result = await Run("write a 1kB", "crash n1-n3", "verify");

        Assert.Equal((1, 0), (result.ExitCode, result.Json.GetProperty("files_intact").GetInt32()));
    }

    [Fact]
    public async Task A_script_saved_by_a_Windows_editor_reads_like_a_clean_one()
    {
        using var console = Tool.Start("console", "defaults", "--state", _folder["state"]);
        await console.StandardInput.BaseStream.WriteAsync(
            Encoding.Unicode.GetBytes("\uFEFF# a comment\r\n\r\nWrite größe 1kB\r\nFILES\r\nexit\r\nnot a command")
        );
        console.StandardInput.Close();

        var output = await console.StandardOutput.ReadToEndAsync();
        Assert.Matches("^stored größe .1kB.\n.*\n1kB +5 of 5 +größe\n$", output);
    }

    [Fact]
    public async Task Without_a_cluster_or_a_scenario_the_console_says_what_to_do()
    {
        var result = await Tool.Run("console", "-c", "status", "--state", _folder["state"]);

        Assert.Equal(1, result.ExitCode);
        Assert.Contains("no cluster is up", result.Error);
    }

    [Theory]
    [InlineData("", "partition")]
    [InlineData("help ", "crash")]
    [InlineData("crash n1 ", "rack2")]
    [InlineData("partition n1 ", "--one-way")]
    [InlineData("drop 10% --only ", "HELP_RECOVER")]
    [InlineData("until ", "spare-chosen")]
    public void Completion_follows_the_grammar(string before, string offered) =>
        Assert.Contains(offered, Completions.After(before, new NodeNames(4, 2)));

    private Task<ToolResult> Run(params string[] commands) =>
        Tool.Run([
            "console",
            "defaults",
            "--set",
            "failures.model=none",
            "--json",
            "--state",
            _folder["state"],
            .. commands.SelectMany(command => new[] { "-c", command }),
        ]);
}
