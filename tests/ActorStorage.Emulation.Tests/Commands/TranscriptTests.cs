using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.VirtualTime;

namespace ActorStorage.Emulation.Tests.Commands;

public class TranscriptTests
{
    private const string Folder = "tests/transcripts";

    public static TheoryData<string> Names => [.. Paths.Select(Path.GetFileName)];

    private static IEnumerable<string> Paths => Directory.GetFiles(Repository.PathOf(Folder), "*.txt").Order();

    [Theory]
    [MemberData(nameof(Names))]
    public void Both_engines_give_the_approved_output(string name)
    {
        var text = File.ReadAllText(Repository.PathOf($"{Folder}/{name}"));
        var played = Transcript.Play(text, name, Engine.Actors);

        Approved.Check($"{Folder}/{name}", played);
        Assert.Equal(played, Transcript.Play(text, name, Engine.Direct));
    }

    [Fact]
    public void Playing_replaces_stale_output_and_keeps_comments()
    {
        var played = Transcript.Play(
            "failures.model = none\n> heal\nstale\n\n# Why.\n> read x\n",
            "sample",
            Engine.Direct
        );

        Assert.Equal("failures.model = none\n> heal\nok\n\n# Why.\n> read x\nerror: read x: no such file\n", played);
    }

    [Fact]
    public void Every_command_that_needs_no_local_file_is_in_a_transcript()
    {
        var used = Paths
            .SelectMany(File.ReadLines)
            .Where(line => line is ['>', ' ', ..])
            .Select(line => line.Split(' ')[1]);

        Assert.Empty(CommandTable.All.Select(command => command.Name).Except(["put", "get", .. used]));
    }
}
