using System.Net;
using System.Net.Sockets;
using ActorStorage.Emulation.Input;

namespace ActorStorage.Cluster.Processes;

internal static class Ports
{
    // Below the ports that systems give to outgoing connections, one of which could take it while the primary moves.
    private const int Lowest = 20_000;
    private const int Highest = 32_000;
    private const int MostTries = 200;

    /// <summary>The port of last time if there was one and it is free, and otherwise any.</summary>
    public static int Choose(IPAddress address, int earlier)
    {
        var others = Enumerable.Range(0, MostTries).Select(_ => Random.Shared.Next(Lowest, Highest));
        return others.Prepend(earlier).FirstOrDefault(port => port > 0 && IsFree(address, port)) is > 0 and var free
            ? free
            : throw new JobFailedException($"no port from {Lowest} to {Highest} is free on {address}");
    }

    public static bool IsFree(IPAddress address, int port)
    {
        try
        {
            using var socket = new Socket(address.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
            socket.Bind(new IPEndPoint(address, port));
            return true;
        }
        catch (SocketException failure)
        {
            return failure.SocketErrorCode == SocketError.AddressAlreadyInUse
                ? false
                : throw new BadInputException(
                    $"cannot listen on {new IPEndPoint(address, port)}: {failure.Message}",
                    failure
                );
        }
    }
}
