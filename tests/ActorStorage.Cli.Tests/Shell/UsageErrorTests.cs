namespace ActorStorage.Cli.Tests.Shell;

public sealed class UsageErrorTests
{
    [Theory]
    [InlineData("waer nodes.csv --rate 15", "unknown command 'waer'; did you mean 'wear'?")]
    [InlineData("rnu --seed 3", "did you mean 'run'?")]
    [InlineData("Calc --help", "did you mean 'calc'?")]
    [InlineData("calc los --p 1", "did you mean 'loss'? See 'actorstorage calc --help'.")]
    [InlineData("durability --afr 1%", "did you mean 'calc durability'?")]
    [InlineData("xyzzyxyzzy", "the commands are: ")]
    [InlineData("calc", "give one of the commands: loss, ")]
    [InlineData("wear nodes.csv --rat 1", "unknown option '--rat'; did you mean '--rate'?")]
    [InlineData("wear --hlep", "did you mean '--help'?")]
    [InlineData("wear nodes.csv --rate 1", "'--at' is required")]
    public async Task A_typo_on_the_command_line_is_answered_with_what_was_meant(string line, string message)
    {
        var result = await Tool.Run(line.Split(' '));
        Assert.Equal((2, ""), (result.ExitCode, result.Output));
        Assert.Contains(message.Replace("actorstorage", CommandList.Root().Name), result.Error);
    }
}
