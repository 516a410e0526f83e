using ActorStorage.Emulation.Commands;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Messages;

namespace ActorStorage.Cli.Consoles;

/// <summary>The words that may come next in a command, read off its usage.</summary>
internal static class Completions
{
    /// <param name="before">The line up to the word that is being typed.</param>
    public static IEnumerable<string> After(string before, NodeNames nodeNames)
    {
        var words = before.ToLowerInvariant().Split(' ', StringSplitOptions.RemoveEmptyEntries);
        if (words is [] or ["help"])
            return CommandTable.All.Select(command => command.Name).Concat(words is [] ? ["exit"] : []);
        if (words[^1] == "--only")
            return Message.Names;
        var usage = CommandTable.All.FirstOrDefault(command => command.Name == words[0])?.Usage ?? "";
        return usage
            .Split([' ', '[', ']', '|'], StringSplitOptions.RemoveEmptyEntries)
            .Skip(1)
            .SelectMany(part =>
                part switch
                {
                    "NODES" or "FROM" => nodeNames.Names,
                    "EVENT" => ClusterEvent.Kinds,
                    _ => part.Any(char.IsLower) ? [part] : [],
                }
            )
            .Distinct();
    }
}
