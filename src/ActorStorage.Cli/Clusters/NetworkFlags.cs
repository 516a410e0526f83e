using System.CommandLine;
using System.Net;
using ActorStorage.Emulation.Input;

namespace ActorStorage.Cli.Clusters;

/// <summary><c>--listen</c> and <c>--tls</c>, for a cluster that spans hosts.</summary>
internal sealed class NetworkFlags
{
    private readonly Option<string?> _listen = new("--listen")
    {
        Description = "The IP address at which other hosts reach this one. Any but loopback needs --tls.",
        HelpName = "ADDRESS",
    };

    private readonly Option<string?> _tls = new("--tls")
    {
        Description = "This host's folder from the certificates command.",
        HelpName = "DIR",
    };

    public NetworkFlags(Command command)
    {
        command.Add(_listen);
        command.Add(_tls);
    }

    public IPAddress? Listen(ParseResult parsed) =>
        parsed.GetValue(_listen) switch
        {
            null => null,
            "localhost" => IPAddress.Loopback,
            // IPAddress alone would also take a port number, such as 8080, for an address.
            var text when (text.Count('.') == 3 || text.Contains(':')) && IPAddress.TryParse(text, out var address) =>
                address,
            var text => throw new BadInputException($"--listen takes an IP address, not {UserText.Quote(text)}"),
        };

    public string? Tls(ParseResult parsed)
    {
        var folder = parsed.GetValue(_tls);
        if (folder == "")
            throw new BadInputException("--tls needs a folder's name");
        return folder;
    }
}
