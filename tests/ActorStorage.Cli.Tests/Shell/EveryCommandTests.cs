using System.CommandLine;
using ActorStorage.Cli.Shell;

namespace ActorStorage.Cli.Tests.Shell;

public class EveryCommandTests
{
    public static TheoryData<string> Commands => [.. Under(CommandList.Root(), "")];

    [Theory]
    [MemberData(nameof(Commands))]
    public async Task Help_gives_examples_that_parse_with_the_common_flags(string command)
    {
        var help = (await Tool.Run([.. command.Split(' '), "--help"])).Succeeded().Output;
        var examples = help[help.IndexOf("Example:", StringComparison.Ordinal)..].Split("  actorstorage ")[1..];

        Assert.NotEmpty(examples);
        Assert.All(examples.Select(example => example.Trim()), example =>
        {
            var state = example.Contains("--state") ? "" : " --state elsewhere";
            Assert.Empty(
                CommandList.Root().Parse($"{example}{state}{(example.Contains("--json") ? "" : " --json")}").Errors
            );
        });
    }

    private static IEnumerable<string> Under(Command parent, string prefix) =>
        parent
            .Subcommands.Where(command => !command.Hidden)
            .SelectMany(command =>
                command is ToolCommand ? [prefix + command.Name] : Under(command, $"{prefix}{command.Name} ")
            );
}
