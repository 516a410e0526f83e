using System.Text.Json;
using System.Text.Json.Nodes;
using ActorStorage.Cli.Shell;
using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Output;

namespace ActorStorage.Cli.Consoles;

/// <summary>
/// Commands from <c>-c</c> or standard input. All are parsed before the first runs, so a typo changes nothing.
/// </summary>
internal static class Script
{
    public const int MostBytes = 4 << 20;

    public static bool IsExit(string line) => line.Trim().ToLowerInvariant() is "exit" or "quit";

    /// <param name="nameOfLine">Names a line, counted from 1, in an error.</param>
    public static List<Command> Parse(IEnumerable<string> lines, NodeNames nodeNames, Func<int, string> nameOfLine)
    {
        var commands = new List<Command>();
        var numbered = lines.TakeWhile(line => !IsExit(line)).Index();
        foreach (var (index, line) in numbered.Where(line => !CommandParser.IsEmpty(line.Item)))
        {
            try
            {
                commands.Add(CommandParser.Parse(line, nodeNames));
            }
            catch (BadInputException bad)
            {
                throw new BadInputException($"{nameOfLine(index + 1)}: {bad.Message}");
            }
            if (commands[^1] is AddSpares added)
                nodeNames = nodeNames with { Nodes = nodeNames.Nodes + added.Count };
        }
        return commands;
    }

    /// <summary>
    /// Stops at a command that cannot be done, and goes on after one that only finds something wrong.
    /// </summary>
    public static async Task<int> RunAsync(
        List<Command> commands,
        IConsoleSession session,
        Terminal terminal,
        CancellationToken cancellation
    )
    {
        var documents = new List<object>();
        var failed = false;
        foreach (var command in commands)
        {
            var result = await session.ExecuteAsync(command, cancellation);
            failed |= result.Failed;
            if (terminal.Json)
                documents.Add(result.Document);
            else
                terminal.Output.Write(result.Text);
        }
        terminal.Result(OneDocument(documents), _ => { });
        return failed ? ExitCode.Failed : ExitCode.Done;
    }

    // The last command's fields stand at the top, so "crash n2" and then "status" reads like "status" alone.
    private static JsonObject OneDocument(List<object> documents)
    {
        var last =
            documents.Count > 0 ? JsonSerializer.SerializeToNode(documents[^1], JsonText.Options)!.AsObject() : [];
        if (documents.Count > 1)
            last["results"] = JsonSerializer.SerializeToNode(documents, JsonText.Options);
        return last;
    }
}
