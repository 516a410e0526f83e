using System.CommandLine;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Protocol;

namespace ActorStorage.Cli.Shell;

/// <summary>Options whose values read as they do in scenarios.</summary>
internal static class Flags
{
    public static Option<Duration?> Time(string name, string description) =>
        Parsed(name, description, "TIME", Quantities.ParseDuration);

    public static Option<double?> Fraction(string name, string description) =>
        Parsed(name, description, "SHARE", Quantities.ParseFraction);

    public static Option<double?> Number(string name, string description) =>
        Parsed(name, description, "X", Quantities.ParseNumber);

    public static Option<int?> Count(string name, string description, int least, int most) =>
        Parsed(name, description, "N", text =>
        {
            var count = Quantities.ParseInteger(text);
            if (count < least || count > most)
                throw new BadInputException($"must be from {least} to {most}, not {count}");
            return (int)count;
        });

    public static Option<int?> Threads() =>
        Count("--threads", "By default, one for each core. The results are the same.", 1, 1024);

    public static Option<Engine?> Engine(string usual) =>
        Parsed(
            "--engine",
            $"actors, or direct: the same machines and trace without mailboxes. The default is {usual}.",
            "NAME",
            text =>
                text.ToLowerInvariant() switch
                {
                    "actors" => Emulation.VirtualTime.Engine.Actors,
                    "direct" => Emulation.VirtualTime.Engine.Direct,
                    _ => throw new BadInputException($"must be actors or direct, not {UserText.Quote(text)}"),
                }
        );

    public static Option<string> State() =>
        new("--state")
        {
            Description = "The folder that holds the journal and the nodes' disks.",
            HelpName = "DIR",
            DefaultValueFactory = _ => ".actorstorage",
        };

    public static Option<T> Required<T>(this Option<T> option)
    {
        option.Required = true;
        return option;
    }

    /// <summary>
    /// An option with a parser of its own, whose refusals become usage errors. Null if it is not given.
    /// </summary>
    public static Option<T?> Parsed<T>(string name, string description, string helpName, Func<string, T> parse)
        where T : struct =>
        new(name)
        {
            Description = description,
            HelpName = helpName,
            CustomParser = result =>
            {
                try
                {
                    return parse(result.Tokens[0].Value);
                }
                catch (BadInputException bad)
                {
                    result.AddError($"{name}: {bad.Message}");
                    return null;
                }
            },
        };
}
